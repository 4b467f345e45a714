import type { Block } from "./block";

/** What the engine spends on an object or a string before its contents. */
const OBJECT_BYTES = 48;
const TYPED_ARRAY_BYTES = 96;
/** Large collections are judged by this many members, down to this depth. */
const SAMPLES = 8;
const MAX_DEPTH = 4;

/** The bytes that a block takes as it is. */
export function packedBytes(block: Block): number {
  if (block.kind === "numbers") return block.values.byteLength;
  if (block.kind === "columns") return block.columns.reduce((sum, column) => sum + packedBytes(column), 0);
  return block.bytes.length + (block.kind === "encoded" ? 0 : block.bounds.byteLength);
}

/** About the bytes that a block's items take once unpacked. */
export function unpackedBytes(block: Block): number {
  const { kind, length } = block;
  if (kind === "numbers") return packedBytes(block);
  if (kind === "columns") return block.columns.reduce((sum, each) => sum + unpackedBytes(each), OBJECT_BYTES * length);
  if (kind === "encoded") return 4 * packedBytes(block) + OBJECT_BYTES * length;
  return packedBytes(block) + (kind === "text" ? OBJECT_BYTES : TYPED_ARRAY_BYTES) * length;
}

/** About the bytes that a value takes, in bounded time. */
export function footprint(value: unknown, depth = 0): number {
  if (typeof value === "string") return OBJECT_BYTES + value.length;
  if (typeof value !== "object" || value === null) return typeof value === "bigint" ? 32 : 8;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return TYPED_ARRAY_BYTES + value.byteLength;
  if (depth >= MAX_DEPTH) return OBJECT_BYTES;
  if (value instanceof Map || value instanceof Set) {
    const members = Iterator.from<unknown>(value).take(SAMPLES).toArray();
    return OBJECT_BYTES + value.size * (32 + meanFootprint(members, depth + 1));
  }
  const members = Array.isArray(value) ? value : Object.values(value);
  // Any one field of a record may be the large one, so the outer levels are read in full.
  const samples = depth < 2 && members.length <= 64 ? 64 : SAMPLES;
  return OBJECT_BYTES + members.length * meanFootprint(members, depth + 1, samples);
}

export function meanFootprint(values: ArrayLike<unknown>, depth = 0, samples = SAMPLES): number {
  const count = Math.min(samples, values.length);
  let sum = 0;
  for (let i = 0; i < count; i++) sum += footprint(values[Math.floor(((i + 0.5) * values.length) / count)], depth);
  return count === 0 ? 0 : sum / count;
}
