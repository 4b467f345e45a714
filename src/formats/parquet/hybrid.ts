// Parquet's encoding for levels and dictionary codes: runs of one value, and runs of values packed into `width` bits.
import { viewOf } from "../../kernels/slices";

export const bitsFor = (greatest: number) => 32 - Math.clz32(greatest);

/** The first `count` values in `bytes`. hyparquet's decoder goes a byte at a time and into plain arrays. */
export function readHybrid(bytes: Uint8Array, width: number, count: number): Int32Array {
  if (width > 32) throw new Error(`values of ${width} bits`);
  const values = new Int32Array(count);
  const view = viewOf(bytes);
  let at = 0;
  for (let filled = 0; filled < count && width > 0; ) {
    let header = 0;
    for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
      byte = view.getUint8(at++);
      header += (byte & 0x7f) * 2 ** shift;
    }
    const isPacked = header % 2 === 1;
    const length = isPacked ? 4 * (header - 1) : header / 2;
    const end = Math.min(count, filled + length);
    if (isPacked) {
      unpackBits(view, at, width, values, filled, end);
      at += (length / 8) * width;
    } else {
      let value = 0;
      for (let shift = 0; shift < width; shift += 8) value |= view.getUint8(at++) << shift;
      if (value !== 0) values.fill(value, filled, end);
    }
    filled = end;
  }
  return values;
}

function unpackBits(view: DataView, start: number, width: number, values: Int32Array, from: number, to: number): void {
  if (start + ((to - from) * width) / 8 > view.byteLength) throw new Error("a run of packed values is cut short");
  const mask = width === 32 ? -1 : (1 << width) - 1;
  // One load holds a whole value of up to 25 bits, but the last few would reach past the end.
  const quickEnd = width > 25 ? from : Math.min(to, from + Math.floor((8 * (view.byteLength - start - 4)) / width));
  let at = start;
  let bit = 0;
  let index = from;
  for (; index < quickEnd; index++) {
    values[index] = (view.getInt32(at, true) >>> bit) & mask;
    bit += width;
    at += bit >> 3;
    bit &= 7;
  }
  for (; index < to; index++) {
    let value = view.getUint8(at) >>> bit;
    for (let have = 8 - bit, next = at + 1; have < width; have += 8) value |= view.getUint8(next++) << have;
    values[index] = value & mask;
    bit += width;
    at += bit >> 3;
    bit &= 7;
  }
}

/** Values of `width` bits, lowest first, padded to a multiple of eight values. `width` is at most 24. */
export function packBits(values: Int32Array, width: number): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(values.length / 8) * width);
  let pending = 0;
  let bits = 0;
  let at = 0;
  for (let index = 0; index < values.length; index++) {
    pending |= values[index]! << bits;
    for (bits += width; bits >= 8; bits -= 8, pending >>>= 8) bytes[at++] = pending;
  }
  if (bits > 0) bytes[at] = pending;
  return bytes;
}

/** One run: of a value if all are equal, and else packed. The page's compression finds any other pattern. */
export function writeHybrid(values: Int32Array, width: number): Uint8Array {
  const first = values[0] ?? 0;
  let same = 0;
  while (same < values.length && values[same] === first) same++;
  const head: number[] = [];
  let header = same === values.length ? 2 * same : 2 * Math.ceil(values.length / 8) + 1;
  for (; header >= 0x80; header = Math.floor(header / 0x80)) head.push(0x80 | (header % 0x80));
  head.push(header);
  if (same < values.length) return Buffer.concat([Uint8Array.from(head), packBits(values, width)]);
  for (let shift = 0; shift < width; shift += 8) head.push(first >>> shift);
  return Uint8Array.from(head);
}
