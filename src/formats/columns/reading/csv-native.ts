import { accelerator } from "../../../kernels/accelerator";

export const MAX_ENTRIES = 2048;

const SPLIT = `
/* Bit i of the result is the parity of bits 0 to i: for quote marks, whether byte i is inside quotes. */
static inline u64 running_parity(u64 bits) {
  for (int shift = 1; shift < 64; shift *= 2) bits ^= bits << shift;
  return bits;
}

static int is_blank(const u8 *text, i32 at, u8 delimiter) {
  while (text[at] == delimiter || text[at] == ' ' || text[at] == '\\t') at++;
  return text[at] == '\\n' || text[at] == '\\r';
}

/*
 * Writes -1 and then the offset of the delimiter or line feed after each field, and returns the number of rows.
 * Returns -1 unless every row has the given width and is not blank, quotes are only around whole fields, and a
 * carriage return outside them is only before a line feed. It needs room for length + 128 offsets.
 */
i32 split(const u8 *text, i32 length, i32 delimiter, i32 has_quotes, i32 width, i32 *ends) {
  if (text[length - 1] != '\\n') return -1;
  i32 count = 0, rows = 0;
  u64 was_inside = 0, was_border = 1, was_closing = 0, was_return = 0, faults = 0;
  *ends++ = -1;
  for (i32 at = 0; at < length; at += 64) {
    u8 padded[64];
    const u8 *bytes = text + at;
    u64 real = ~0ull;
    if (at + 64 > length) {
      bytes = memcpy(memset(padded, 0, 64), bytes, length - at);
      real >>= 64 - (length - at);
    }
    u64 quotes = has_quotes ? matches(bytes, '"') : 0;
    u64 inside = quotes ? running_parity(quotes) ^ was_inside : was_inside;
    u64 feeds = matches(bytes, '\\n') & ~inside, returns = matches(bytes, '\\r') & ~inside;
    u64 stops = (matches(bytes, delimiter) & ~inside & real) | feeds;
    u64 closing = quotes & ~inside, borders = stops | closing;
    faults |= quotes & inside & ~(borders << 1 | was_border);
    faults |= (closing << 1 | was_closing) & ~(stops | quotes | returns);
    faults |= (returns << 1 | was_return) & ~feeds;
    was_inside = (i64)inside >> 63;
    was_border = borders >> 63;
    was_closing = closing >> 63;
    was_return = returns >> 63;
    rows += __builtin_popcountll(feeds);
    /* Eight at a time, needed or not, since a branch for each would be mispredicted. */
    i32 found = __builtin_popcountll(stops);
    for (i32 done = 0; done < found; done += 8) {
      for (int k = 0; k < 8; k++, stops &= stops - 1) ends[count + done + k] = at + __builtin_ctzll(stops | 1ull << 63);
    }
    count += found;
  }
  if (faults || was_inside || count != (i64)rows * width) return -1;
  for (i32 first = 0; first < count; first += width) {
    if (text[ends[first + width - 1]] != '\\n' || is_blank(text, ends[first - 1] + 1, delimiter)) return -1;
  }
  return rows;
}

#define CELLS const u8 *text, const i32 *ends, i32 width, i32 field, i32 has_quotes, i32 rows
/* Declares the bounds of the field in this row, without its quotes. */
#define FIND_CELL \\
  i32 start = ends[row * width + field] + 1, end = ends[row * width + field + 1]; \\
  if (field == width - 1) end -= end > start && text[end - 1] == '\\r'; \\
  i32 is_quoted = has_quotes & (text[start] == '"'); \\
  start += is_quoted; \\
  end -= is_quoted;

void locate(CELLS, i32 *bounds) {
  for (i32 row = 0; row < rows; row++) {
    FIND_CELL
    bounds[2 * row] = start;
    bounds[2 * row + 1] = end;
  }
}
`;

/** Reads a number without a sign, and says whether it could. */
export const LONG_NUMBER = `
static const double POWERS[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

/* Up to 15 digits are exact before the one division. Longer fractions and exponents go to the C library. */
static int long_number(const u8 *start, const u8 *end, i32 point, double *value) {
  const u8 *at = start, *mark = 0;
  u64 digits = 0;
  for (; at < end; at++) {
    if (*at - '0' + 0u < 10) digits = digits * 10 + (*at - '0');
    else if (*at == point && !mark) mark = at;
    else break;
  }
  i32 count = at - start - (mark != 0);
  if (count > 0 && count <= 15 && at == end) {
    *value = (double)digits / POWERS[mark ? end - mark - 1 : 0];
    return 1;
  }
  if (count == 0 || point != '.' || (at < end && (*at | 32) != 'e')) return 0;
  char *stop;
  *value = strtod((const char *)start, &stop);
  return (const u8 *)stop == end && *value < 9007199254740992.0;
}
`;

const NUMBERS = `${LONG_NUMBER}
#define EACH_BYTE 0x0101010101010101ull

/* The number that the digits in the bytes of a word make. */
static inline i32 value_of(u64 digits) {
  uint32_t high = digits, low = digits >> 32;
  high = (high * 10 + (high >> 8)) & 0x00ff00ff;
  low = (low * 10 + (low >> 8)) & 0x00ff00ff;
  return (high * (100 << 16 | 1) >> 16) * 10000 + (low * (100 << 16 | 1) >> 16);
}

/* Reads eight digits, or seven and a point, from each word, or else gives -1. With no branch, it runs on vectors. */
static void short_numbers(const u64 *words, i32 count, u8 point, double *sizes) {
  for (i32 i = 0; i < count; i++) {
    u64 word = words[i], apart = word ^ point * EACH_BYTE;
    u64 points = (apart - EACH_BYTE) & ~apart & 0x80 * EACH_BYTE;
    u64 has_point = -(u64)(points != 0), place = (points & -points) >> 7, before = place - 1;
    u64 closed = (word & before) << 8 | (word & ~before << 8) | '0';
    u64 digits = ((closed & has_point) | (word & ~has_point)) - '0' * EACH_BYTE;
    double size = (double)value_of(digits) / value_of(place | (1ull << 56 & ~has_point));
    sizes[i] = (digits | (digits + 0x76 * EACH_BYTE)) & 0x80 * EACH_BYTE ? -1 : size;
  }
}

/* Lists the rows that it cannot read in odd, and returns how many. The point is -1 if only integers are sure. */
i32 numbers(CELLS, i32 point, i32 empty_is_nan, double *values, i32 *odd) {
  enum { GROUP = 256 };
  u64 words[GROUP];
  double sizes[GROUP];
  i32 count = 0;
  for (i32 from = 0; from < rows; from += GROUP) {
    i32 group = rows - from < GROUP ? rows - from : GROUP;
    for (i32 row = from; row < from + group; row++) {
      FIND_CELL
      i32 is_negative = text[start] == '-', length = end - start - is_negative;
      u64 own = ~0ull << (-8 * length & 63);
      int is_short = (length - 1u < 8) & (end >= 8) & (text[end - (end > 0)] != point);
      words[row - from] = is_short ? (word_at(text + end - 8) & own) | ('0' * EACH_BYTE & ~own) : 0;
      values[row] = 1 - 2 * is_negative;
    }
    short_numbers(words, group, point, sizes);
    for (i32 row = from; row < from + group; row++) {
      double size = sizes[row - from];
      if (size < 0) {
        FIND_CELL
        size = __builtin_nan("");
        int is_read = start == end ? empty_is_nan : long_number(text + start + (text[start] == '-'), text + end, point, &size);
        if (!is_read) odd[count++] = row;
      }
      values[row] *= size;
    }
  }
  return count;
}

i32 integers(CELLS, i64 *values, i32 *odd) {
  i32 count = 0;
  for (i32 row = 0; row < rows; row++) {
    FIND_CELL
    i32 first = start + (text[start] == '-'), at = first;
    u64 digits = 0;
    for (; at < end && text[at] - '0' + 0u < 10; at++) digits = digits * 10 + (text[at] - '0');
    values[row] = first > start ? -digits : digits;
    if (at != end || at == first || at - first > 19 || digits > INT64_MAX) odd[count++] = row;
  }
  return count;
}
`;

const STRINGS = `
i32 text_length(const i32 *bounds, i32 count) {
  i32 length = count;
  for (i32 i = 0; i < count; i++) length += bounds[2 * i + 1] - bounds[2 * i];
  return length;
}

/* Copies the strings as lines, with doubled quotes made single, and changes bounds to theirs. Returns their length. */
i32 copy_text(const u8 *text, i32 length, i32 *bounds, i32 count, u8 *to, i32 room) {
  i32 filled = 0;
  for (i32 i = 0; i < count; i++) {
    i32 start = bounds[2 * i], end = bounds[2 * i + 1];
    bounds[2 * i] = filled;
    if (text[end] == '"' && memchr(text + start, '"', end - start)) {
      for (i32 at = start; at < end; at += 1 + (text[at] == '"')) to[filled++] = text[at];
    } else {
      copy_bytes(to + filled, to + room, text + start, text + length, end - start);
      filled += end - start;
    }
    bounds[2 * i + 1] = filled;
    to[filled++] = '\\n';
  }
  return filled;
}

/* The first bytes of a string, up to eight, as a word. */
static inline u64 head_of(const u8 *text, i32 length, i32 at, i32 count) {
  u64 word = 0;
  if (at + 8 <= length) word = word_at(text + at);
  else if (count > 0) memcpy(&word, text + at, count);
  return count >= 8 ? word : count <= 0 ? 0 : word & ((1ull << 8 * count) - 1);
}

/* Numbers the distinct strings, and lists the bounds of each in entries. Returns how many, or -1 if more than most. */
i32 find_repeats(const u8 *text, i32 length, const i32 *bounds, i32 rows, i32 most, i32 *codes, i32 *entries) {
  enum { BITS = 14 };
  uint16_t slots[1 << BITS] = {0};
  struct { u64 first, second; i32 count; } seen[${MAX_ENTRIES}];
  i32 size = 0;
  for (i32 row = 0; row < rows; row++) {
    i32 start = bounds[2 * row], count = bounds[2 * row + 1] - start, code;
    u64 first = head_of(text, length, start, count), second = head_of(text, length, start + 8, count - 8);
    u64 hash = (first * 0x9e3779b97f4a7c15ull ^ second) + count;
    for (i32 at = 16; at < count; at += 8) {
      hash = (hash ^ hash >> 29) * 0xbf58476d1ce4e5b9ull ^ word_at(text + start + (at + 8 <= count ? at : count - 8));
    }
    i32 slot = (hash ^ hash >> 32) * 0x94d049bb133111ebull >> (64 - BITS);
    for (; (code = slots[slot] - 1) >= 0; slot = (slot + 1) & ((1 << BITS) - 1)) {
      if (seen[code].first != first || seen[code].second != second || seen[code].count != count) continue;
      if (count <= 16 || !memcmp(text + entries[2 * code] + 16, text + start + 16, count - 16)) break;
    }
    if (code < 0) {
      if (size == most) return -1;
      code = size++;
      slots[slot] = size;
      seen[code].first = first;
      seen[code].second = second;
      seen[code].count = count;
      entries[2 * code] = start;
      entries[2 * code + 1] = start + count;
    }
    codes[row] = code;
  }
  return size;
}
`;

const CELLS = ["ptr", "ptr", "i32", "i32", "i32", "i32"] as const;

export const nativeCsv = accelerator(SPLIT + NUMBERS + STRINGS, {
  split: { args: ["ptr", "i32", "i32", "i32", "i32", "ptr"], returns: "i32" },
  locate: { args: [...CELLS, "ptr"], returns: "void" },
  numbers: { args: [...CELLS, "i32", "i32", "ptr", "ptr"], returns: "i32" },
  integers: { args: [...CELLS, "ptr", "ptr"], returns: "i32" },
  text_length: { args: ["ptr", "i32"], returns: "i32" },
  copy_text: { args: ["ptr", "i32", "ptr", "i32", "ptr", "i32"], returns: "i32" },
  find_repeats: { args: ["ptr", "i32", "ptr", "i32", "i32", "ptr", "ptr"], returns: "i32" },
});
