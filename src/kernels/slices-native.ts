import { accelerator } from "./accelerator";

const SOURCE = `
/* Fills in where each chosen string starts now, and its bounds in the copy. Returns the copy's length. */
i32 measure(const i32 *source, const i32 *indices, i32 count, i32 gap, i32 *starts, i32 *bounds) {
  for (i32 i = 0; i < count; i++) {
    starts[i] = source[2 * indices[i]];
    bounds[2 * i + 1] = source[2 * indices[i] + 1];
  }
  i32 total = 0;
  for (i32 i = 0; i < count; i++) {
    bounds[2 * i] = total;
    total += bounds[2 * i + 1] - starts[i];
    bounds[2 * i + 1] = total;
    total += gap;
  }
  return total;
}

void gather(const u8 *from, i32 from_length, const i32 *starts, const i32 *bounds, i32 count, i32 gap, u8 *to, i32 length) {
  const i32 ahead = 16;
  for (i32 i = 0; i < count; i++) {
    if (i + ahead < count) {
      const u8 *later = from + starts[i + ahead];
      i32 span = bounds[2 * (i + ahead) + 1] - bounds[2 * (i + ahead)];
      __builtin_prefetch(later);
      __builtin_prefetch(later + span / 2);
      __builtin_prefetch(later + span);
    }
    copy_bytes(to + bounds[2 * i], to + length, from + starts[i], from + from_length, bounds[2 * i + 1] - bounds[2 * i]);
    if (gap) to[bounds[2 * i + 1]] = '\\n';
  }
}

/* Returns the number of lines. With no room for their bounds, it only counts them. */
i32 find_lines(const u8 *text, i32 length, i32 *bounds) {
  i32 count = 0, start = 0, at = 0;
  for (; at + 64 <= length; at += 64) {
    u64 ends = matches(text + at, '\\n');
    if (!bounds) count += __builtin_popcountll(ends);
    else for (; ends; ends &= ends - 1, count++) {
      bounds[2 * count] = start;
      start = (bounds[2 * count + 1] = at + __builtin_ctzll(ends)) + 1;
    }
  }
  for (; at < length; at++) {
    if (text[at] != '\\n') continue;
    if (bounds) { bounds[2 * count] = start; bounds[2 * count + 1] = at; }
    start = at + 1;
    count++;
  }
  return count;
}
`;

export const nativeSlices = accelerator(SOURCE, {
  measure: { args: ["ptr", "ptr", "i32", "i32", "ptr", "ptr"], returns: "i32" },
  gather: { args: ["ptr", "i32", "ptr", "ptr", "i32", "i32", "ptr", "i32"], returns: "void" },
  find_lines: { args: ["ptr", "i32", "ptr"], returns: "i32" },
});
