import { accelerator } from "../../../kernels/accelerator";

/** The most that a number, bigint or date takes. */
export const CELL_BYTES = 24;

const CELLS = `
static inline u8 *put_digits(u8 *to, u64 value, i32 count) {
  for (i32 at = count - 1; at >= 0; at--, value /= 10) to[at] = '0' + value % 10;
  return to + count;
}

/* Up to eight digits are worked out side by side in one word, which may spill past their end. */
static inline u8 *put_integer(u8 *to, u64 value) {
  if (value >= 100000000) return put_digits(put_integer(to, value / 100000000), value % 100000000, 8);
  u64 word = value / 10000 | value % 10000 << 32;
  u64 high = word * 10486 >> 20 & 0x0000007f0000007full;
  word = high | (word - high * 100) << 16;
  high = word * 103 >> 10 & 0x000f000f000f000full;
  word = high | (word - high * 10) << 8;
  i32 zeros = __builtin_ctzll(word | 1ull << 56) / 8;
  word = (word + 0x3030303030303030ull) >> 8 * zeros;
  memcpy(to, &word, 8);
  return to + 8 - zeros;
}

#define EACH_CELL(put) \\
  u8 *to = text; \\
  for (i32 row = 0; row < rows; row++) { \\
    bounds[2 * row] = to - text; \\
    put \\
    bounds[2 * row + 1] = to - text; \\
  } \\
  return 1;

/*
 * False unless each number is NaN, or a decimal of at most 15 digits and 6 places. No shorter text means the same
 * number as such a decimal, so it is what JavaScript prints.
 */
i32 numbers(const double *values, i32 rows, u8 *text, i32 *bounds) {
  EACH_CELL(
    double size = __builtin_fabs(values[row]);
    if (size != size) { memcpy(to, "NaN", 3); to += 3; }
    else {
      if (!(size < 1e15)) return 0;
      *to = '-';
      to += __builtin_signbit(values[row]) != 0;
      u64 whole = (i64)size;
      to = put_integer(to, whole);
      if ((double)(i64)whole != size) {
        i64 scaled = size < 1e9 ? (i64)(size * 1e6 + 0.5) : 0;
        if ((double)scaled / 1e6 != size) return 0;
        put_integer(to, scaled - (whole - 1) * 1000000);
        u64 places = (word_at(to) ^ 0x3030303030303030ull) << 8;
        *to = '.';
        to += 7 - __builtin_clzll(places) / 8;
      }
    }
  )
}

i32 bigints(const i64 *values, i32 rows, u8 *text, i32 *bounds) {
  EACH_CELL(
    *to = '-';
    to = put_integer(to + (values[row] < 0), values[row] < 0 ? -(u64)values[row] : (u64)values[row]);
  )
}

/* False unless all years have four digits. Days are counted from a first of March, so that a leap day ends its year. */
i32 dates(const double *values, i32 rows, u8 *text, i32 *bounds) {
  EACH_CELL(
    if (!(values[row] >= -30610224000000.0 && values[row] < 253402300800000.0)) return 0;
    u64 since = (i64)values[row] + 719468 * 86400000ll;
    uint32_t days = since / 86400000; uint32_t time = since % 86400000;
    uint32_t century = (4 * days + 3) / 146097; days -= century * 146097 / 4;
    uint32_t year = (4 * days + 3) / 1461; days -= year * 1461 / 4;
    uint32_t month = (5 * days + 2) / 153; days -= (153 * month + 2) / 5;
    memcpy(to, "0000-00-00T00:00:00.000Z", 24);
    put_digits(to, 100 * century + year + (month >= 10), 4);
    put_digits(to + 5, month < 10 ? month + 3 : month - 9, 2);
    put_digits(to + 8, days + 1, 2);
    if (time) {
      put_digits(to + 11, time / 3600000, 2);
      put_digits(to + 14, time / 60000 % 60, 2);
      put_digits(to + 17, time / 1000 % 60, 2);
      put_digits(to + 20, time % 1000, 3);
    }
    to += 24;
  )
}

/* Whether the character at this byte might be white space, or a full-width sign. */
static inline int is_doubtful(const u8 *at) {
  return *at <= ' ' || (*at == 0xc2 && at[1] == 0xa0) || (*at == 0xe1 && at[1] == 0x9a)
    || (*at == 0xe2 && (at[1] == 0x81 || (at[1] == 0x80 && (at[2] < 0x8b || at[2] > 0xa7))))
    || (*at == 0xe3 && at[1] == 0x80 && at[2] == 0x80) || (*at == 0xef && (at[1] == 0xbb || at[1] == 0xbc));
}

/*
 * Copies strings, in quotes where they hold a delimiter, quote or line end. Lists in odd those that start or end in a
 * way that needs more thought, and returns how many. The text needs room for twice the strings, and 32 more bytes.
 */
i32 strings(const u8 *from, i32 length, const i32 *spans, i32 rows, i32 delimiter, u8 *text, i32 *bounds, i32 *odd) {
  u8 is_special[256] = {['"'] = 1, [','] = 1, [';'] = 1, ['\\t'] = 1, ['|'] = 1, ['\\r'] = 1, ['\\n'] = 1};
  is_special[delimiter] = 1;
  u8 *to = text;
  i32 count = 0;
  for (i32 row = 0; row < rows; row++) {
    const u8 *start = from + spans[2 * row], *end = from + spans[2 * row + 1], *last = end - 1;
    int needs_quotes = 0;
    for (const u8 *at = start; at < end; at += 64) {
      u64 own = end - at >= 64 ? ~0ull : (1ull << (end - at)) - 1;
      if (at + 64 > from + length) for (const u8 *each = at; each < end; each++) needs_quotes |= is_special[*each];
      else needs_quotes |= 0 != (own & (matches(at, '"') | matches(at, ',') | matches(at, ';') | matches(at, '\\t')
        | matches(at, '|') | matches(at, '\\r') | matches(at, '\\n') | matches(at, delimiter)));
    }
    while (last > start && (*last & 0xc0) == 0x80) last--;
    if (start < end && (*start == '=' || *start == '+' || *start == '-' || *start == '@' || is_doubtful(start) || is_doubtful(last))) {
      odd[count++] = row;
    }
    bounds[2 * row] = to - text;
    if (needs_quotes) {
      *to++ = '"';
      for (const u8 *at = start; at < end; at++) if ((*to++ = *at) == '"') *to++ = '"';
      *to++ = '"';
    } else {
      copy_bytes(to, to + 32, start, from + length, end - start);
      to += end - start;
    }
    bounds[2 * row + 1] = to - text;
  }
  return count;
}
`;

const ROWS = `
/* Adds a column's cells, and the byte after each, to the lengths of the rows. Codes and missing may be null. */
void measure(const i32 *bounds, const i32 *codes, const u8 *missing, i32 rows, i32 *lengths) {
  for (i32 row = 0; row < rows; row++) {
    i32 cell = codes ? codes[row] : row;
    lengths[row] += 1 + (missing && missing[row] ? 0 : bounds[2 * cell + 1] - bounds[2 * cell]);
  }
}

/* Turns lengths into the rows' starts, and their ends. Returns the total, or -1 if a row would be only delimiters. */
double lay_out(i32 *lengths, i32 *ends, i32 rows, i32 width) {
  i64 total = 0;
  for (i32 row = 0; row < rows; row++) {
    if (lengths[row] == width) return -1;
    ends[row] = total + lengths[row];
    lengths[row] = total;
    total = total + ends[row] - lengths[row];
  }
  return total;
}

/* Appends a column's cell to each row. Spilling into the rest of that row does no harm, as later cells cover it. */
void append(const u8 *text, i32 length, const i32 *bounds, const i32 *codes, const u8 *missing, i32 rows, i32 after,
            i32 *cursors, const i32 *ends, u8 *to) {
  for (i32 row = 0; row < rows; row++) {
    i32 cell = codes ? codes[row] : row;
    i32 count = missing && missing[row] ? 0 : bounds[2 * cell + 1] - bounds[2 * cell];
    copy_bytes(to + cursors[row], to + ends[row], text + bounds[2 * cell], text + length, count);
    to[cursors[row] + count] = after;
    cursors[row] += count + 1;
  }
}
`;

const CELL_LOOP = { args: ["ptr", "i32", "ptr", "ptr"], returns: "i32" } as const;

export const nativeCsvWriter = accelerator(CELLS + ROWS, {
  numbers: CELL_LOOP,
  bigints: CELL_LOOP,
  dates: CELL_LOOP,
  strings: { args: ["ptr", "i32", "ptr", "i32", "i32", "ptr", "ptr", "ptr"], returns: "i32" },
  measure: { args: ["ptr", "ptr", "ptr", "i32", "ptr"], returns: "void" },
  lay_out: { args: ["ptr", "ptr", "i32", "i32"], returns: "f64" },
  append: { args: ["ptr", "i32", "ptr", "ptr", "ptr", "i32", "i32", "ptr", "ptr", "ptr"], returns: "void" },
});
