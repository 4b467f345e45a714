import { type Batch, isBlock, isColumns } from "./block";

/** What the engine spends on an object or a string before its contents. */
const OBJECT_BYTES = 48;
const TYPED_ARRAY_BYTES = 96;
/** Large collections are judged by this many members, down to this depth. */
const SAMPLES = 8;
const MAX_DEPTH = 4;

/** The bytes that a batch takes as it is: exact for a packed block, and estimated for values. */
export function bytesOfBatch(batch: Batch): number {
  if (!isBlock(batch)) return batch.length * meanFootprint(batch);
  switch (batch.kind) {
    case "columns":
      return batch.columns.reduce((sum, column) => sum + bytesOfBatch(column), 0);
    case "nullable":
      return batch.length + bytesOfBatch(batch.inner);
    case "dictionary":
      return batch.codes.byteLength + bytesOfBatch(batch.entries);
    case "encoded":
      return batch.bytes.length + (batch.spans?.byteLength ?? 0);
    default:
      return "values" in batch ? batch.values.byteLength : batch.bytes.length + batch.bounds.byteLength;
  }
}

/** About the bytes that a batch's items take once unpacked. */
export function unpackedBytes(batch: Batch): number {
  if (!isBlock(batch) || batch.kind === "numbers") return bytesOfBatch(batch);
  const { kind, length } = batch;
  if (kind === "columns") return batch.columns.reduce((sum, each) => sum + unpackedBytes(each), OBJECT_BYTES * length);
  if (kind === "nullable") return unpackedBytes(batch.inner);
  if (kind === "dictionary") return 8 * length + unpackedBytes(batch.entries);
  if (kind === "encoded") return 4 * batch.bytes.length + OBJECT_BYTES * length;
  return bytesOfBatch(batch) + (kind === "bytes" ? TYPED_ARRAY_BYTES : OBJECT_BYTES) * length;
}

/** About the bytes that a batch takes once its encoded values are decoded. */
export function decodedBytes(batch: Batch): number {
  if (isColumns(batch)) return batch.columns.reduce((sum, column) => sum + decodedBytes(column), 0);
  return isBlock(batch) && batch.kind === "encoded" ? unpackedBytes(batch) : bytesOfBatch(batch);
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

function meanFootprint(values: ArrayLike<unknown>, depth = 0, samples = SAMPLES): number {
  const count = Math.min(samples, values.length);
  let sum = 0;
  for (let i = 0; i < count; i++) sum += footprint(values[Math.floor(((i + 0.5) * values.length) / count)], depth);
  return count === 0 ? 0 : sum / count;
}
