import { hashKey, remix } from "./hash";

/** Binary data up to this size is read in full, and of more, this much in evenly spaced stretches. */
const MOST_BYTES = 2 ** 22;
const STRETCHES = 256;
/** Of a longer list, this many evenly spaced items are read. */
const MOST_ITEMS = 4096;
/** How many values are read within one item, which also ends the walk through one that contains itself. */
const MOST_PER_ITEM = 64;

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/**
 * A 32-bit summary of data that all locations should have alike. Equal data has equal digests on every machine. Large
 * data is sampled, so that the cost is bounded: a shuffle shows, but a single changed item may not.
 */
export function digestOf(data: ArrayLike<unknown>): number {
  if (ArrayBuffer.isView(data)) return digestOfBytes(data, MOST_BYTES);
  const count = Math.min(data.length, MOST_ITEMS);
  const spacing = (data.length - 1) / Math.max(1, count - 1);
  let digest = data.length | 0;
  for (let k = 0; k < count; k++) {
    digest = remix(digest, digestOfValue(data[Math.round(k * spacing)], { left: MOST_PER_ITEM }));
  }
  return digest;
}

function digestOfBytes({ buffer, byteOffset, byteLength }: ArrayBufferView, most: number): number {
  const crc = (start: number, length: number) => Bun.hash.crc32(new Uint8Array(buffer, byteOffset + start, length));
  if (byteLength <= most) return byteLength === 0 ? 0 : crc(0, byteLength);
  const length = most / STRETCHES;
  let digest = byteLength | 0;
  for (let k = 0; k < STRETCHES; k++) {
    digest = remix(digest, crc(Math.floor((k * (byteLength - length)) / (STRETCHES - 1)), length));
  }
  return digest;
}

function digestOfValue(value: unknown, budget: { left: number }): number {
  budget.left--;
  if (typeof value === "number") {
    double[0] = value;
    // Processors differ in the bits of NaN.
    return Number.isNaN(value) ? 1 : remix(halves[0]!, halves[1]!);
  }
  if (typeof value === "string") return Bun.hash.crc32(value.slice(0, 1024)) ^ value.length;
  if (typeof value === "function" || typeof value === "symbol") return 2;
  if (typeof value !== "object" || value === null || value instanceof Date) return hashKey(value);
  if (ArrayBuffer.isView(value)) return digestOfBytes(value, 2 ** 14);
  if (value instanceof Map || value instanceof Set) return value.size;
  const names = Array.isArray(value) ? undefined : Object.keys(value).sort();
  const length = (names ?? (value as unknown[])).length;
  let digest = length;
  for (let k = 0; k < length && budget.left > 0; k++) {
    digest = remix(digest, digestOfValue(Reflect.get(value, names?.[k] ?? k), budget));
  }
  return digest;
}
