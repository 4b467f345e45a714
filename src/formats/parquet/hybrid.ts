// Parquet's encoding for levels and dictionary codes: runs of one value, and runs of values packed into `width` bits.
import { allocateBytes, viewOf } from "../../kernels/slices";
import { nativePages } from "./native";

export const bitsFor = (greatest: number) => 32 - Math.clz32(greatest);

/** Walks the runs. All its numbers stay 32-bit integers, without which the engine does not inline a DataView's loads. */
class Runs {
  readonly view: DataView;
  at = 0;
  /** The current run's values, and whether they are packed from `at` on. */
  length = 0;
  isPacked = false;
  value = 0;

  constructor(bytes: Uint8Array) {
    this.view = viewOf(bytes);
  }

  next(width: number): void {
    let header = 0;
    for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
      byte = this.view.getUint8(this.at++);
      header |= (byte & 0x7f) << shift;
    }
    this.isPacked = (header & 1) === 1;
    if (header < 0 || (this.isPacked && header >= 2 ** 26)) throw new Error("a run is too long");
    this.length = this.isPacked ? (header >> 1) << 3 : header >> 1;
    this.value = 0;
    for (let shift = 0; !this.isPacked && shift < width; shift += 8)
      this.value |= this.view.getUint8(this.at++) << shift;
  }
}

/** Whether the first `count` values are one run of `value`, as the levels of a page with no nulls usually are. */
export function isRunOf(bytes: Uint8Array, width: number, count: number, value: number): boolean {
  const runs = new Runs(bytes);
  runs.next(width);
  return !runs.isPacked && runs.length >= count && runs.value === value;
}

/** The first `count` values in `bytes`, which must be below `limit`. */
export function readHybrid(
  bytes: Uint8Array,
  width: number,
  count: number,
  limit: number,
  allocate = allocateBytes,
): Int32Array {
  if (width > 32) throw new Error(`values of ${width} bits`);
  const room = allocate(4 * count);
  const values = new Int32Array(room.buffer, room.byteOffset, count);
  const native = width > 0 && width < 32 && count > 0 && bytes.length > 0 ? nativePages(room.length) : undefined;
  const greatest = native?.hybrid(bytes, bytes.length, width, values, count) ?? -1;
  if (greatest >= 0 && greatest < limit) return values;
  readRuns(bytes, width, values.fill(0));
  for (let index = 0; index < count; index++) {
    if (values[index]! >>> 0 >= limit) throw new Error("a code or level is out of range");
  }
  return values;
}

/** hyparquet's decoder goes a byte at a time, and into plain arrays. */
function readRuns(bytes: Uint8Array, width: number, values: Int32Array): void {
  const count = values.length;
  const runs = new Runs(bytes);
  for (let filled = 0; filled < count && width > 0; ) {
    runs.next(width);
    const end = filled + Math.min(count - filled, runs.length);
    if (runs.isPacked) {
      unpackBits(runs.view, runs.at, width, values, filled, end);
      runs.at += (runs.length >> 3) * width;
    } else if (runs.value !== 0) values.fill(runs.value, filled, end);
    filled = end;
  }
}

function unpackBits(view: DataView, start: number, width: number, values: Int32Array, from: number, to: number): void {
  if (start + ((to - from) * width) / 8 > view.byteLength) throw new Error("a run of packed values is cut short");
  const mask = width === 32 ? -1 : (1 << width) - 1;
  // One 32-bit load holds any value of up to 25 bits. The last few values take the slow loop, as a load would pass the
  // end.
  const quickEnd = width > 25 ? from : Math.min(to, from + (8 * (view.byteLength - start - 4)) / width) | 0;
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
