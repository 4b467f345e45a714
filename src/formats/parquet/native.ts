// The loops that take most of the time of reading Parquet. Each gives a negative result for damaged data, and the
// JavaScript that it stands in for then names the fault.
import { accelerator } from "../../kernels/accelerator";

const SOURCE = `
/* Returns the bytes written. The output has room for 16 more than its length. */
i32 snappy(const u8 *in, i64 size, u8 *out, i64 length) {
  i64 read = 0, written = 0;
  while (read < size && in[read++] >= 0x80);
  while (read < size) {
    /* Short literals and matches alternate at random, so both take one path, chosen by masks and not by branches. */
    while (size - read > 16 && length - written >= 16) {
      u64 word = word_at(in + read), kind = word & 3, is_match = -(u64)(kind != 0), is_near = -(u64)(kind == 1);
      u64 count = (word >> 2 & (63 ^ (56 & is_near))) + 1 + (3 & is_near);
      u64 distance = (word >> 8 & (0xffff ^ (0xff00 & is_near))) | ((word & 0xe0) << 3 & is_near);
      if ((count > 16) | (kind == 3) | (is_match & ((distance < count) | (distance > (u64)written)))) break;
      uintptr_t from = ((uintptr_t)(out + written - distance) & is_match) | ((uintptr_t)(in + read + 1) & ~is_match);
      memmove(out + written, (const u8 *)from, 16);
      read += 1 + kind + (count & ~is_match);
      written += count;
    }
    if (read == size) break;
    u8 tag = in[read++];
    i64 count = (tag >> 2) + 1, kind = tag & 3;
    i64 extra = kind == 0 ? (count > 60 ? count - 60 : 0) : kind == 3 ? 4 : kind;
    if (extra > size - read) return -1;
    u64 word = 0;
    if (size - read >= 8) word = word_at(in + read);
    else memcpy(&word, in + read, size - read);
    word &= (1ull << 8 * extra) - 1;
    read += extra;
    if (kind == 0) {
      if (extra) count = word + 1;
      if (count > size - read || count > length - written) return -1;
      if (count <= 16 && size - read >= 16) memcpy(out + written, in + read, 16);
      else memcpy(out + written, in + read, count);
      read += count;
    } else {
      i64 distance = kind == 1 ? (tag >> 5) << 8 | word : word;
      if (kind == 1) count = (tag >> 2 & 7) + 4;
      if (distance < 1 || distance > written || count > length - written) return -1;
      u8 *to = out + written;
      if (distance < 8) for (i64 at = 0; at < count; at++) to[at] = to[at - distance];
      else for (i64 at = 0; at < count; at += 8) memcpy(to + at, to + at - distance, 8);
    }
    written += count;
  }
  return written;
}

/* Returns the greatest value. The width is from 1 to 31. */
i32 hybrid(const u8 *in, i64 size, i32 width, i32 *values, i32 count) {
  const u64 mask = (1ull << width) - 1;
  i64 read = 0;
  i32 greatest = 0;
  for (i64 filled = 0; filled < count;) {
    i64 header = 0;
    for (i32 shift = 0;; shift += 7) {
      if (read >= size || shift > 28) return -1;
      header |= (i64)(in[read] & 0x7f) << shift;
      if (in[read++] < 0x80) break;
    }
    i64 run = header & 1 ? header >> 1 << 3 : header >> 1, used = run < count - filled ? run : count - filled;
    i32 *to = values + filled;
    if (header & 1) {
      if ((used * width + 7) / 8 > size - read) return -1;
      i64 quick = size - read < 8 ? 0 : (size - read - 8) * 8 / width, i = 0;
      for (; i < used && i < quick; i++) to[i] = word_at(in + read + (i * width >> 3)) >> (i * width & 7) & mask;
      for (; i < used; i++) {
        u64 word = 0;
        i64 at = read + (i * width >> 3);
        memcpy(&word, in + at, size - at < 8 ? size - at : 8);
        to[i] = word >> (i * width & 7) & mask;
      }
      for (i = 0; i < used; i++) greatest = to[i] > greatest ? to[i] : greatest;
      read += run / 8 * width;
    } else {
      i32 value = 0, bytes = (width + 7) / 8;
      if (bytes > size - read) return -1;
      memcpy(&value, in + read, bytes);
      if (value < 0) return -1;
      read += bytes;
      for (i64 i = 0; i < used; i++) to[i] = value;
      if (used && value > greatest) greatest = value;
    }
    filled += used;
  }
  return greatest;
}

/* The codes have been checked. */
void look_up(const u64 *entries, const i32 *codes, i32 count, u64 *values) {
  for (i32 i = 0; i < count; i++) values[i] = entries[codes[i]];
}
`;

export const nativePages = accelerator(SOURCE, {
  snappy: { args: ["ptr", "i64", "ptr", "i64"], returns: "i32" },
  hybrid: { args: ["ptr", "i64", "i32", "ptr", "i32"], returns: "i32" },
  look_up: { args: ["ptr", "ptr", "i32", "ptr"], returns: "void" },
});
