import { gatherSlices, rangeOfSlices } from "../../kernels/slices";
import {
  type Batch,
  bigintBlock,
  booleanBlock,
  columnBlock,
  type DictionaryBlock,
  dictionaryBlock,
  type EncodedBlock,
  encodedBlock,
  isBlock,
  isColumns,
  isNumbers,
  type SliceBlock,
  sliceBlock,
  withNulls,
} from "./block";
import { arrayOf, itemsOf } from "./unpack";

/** The batch in a form whose items can be reached by index, which encoded values without their spans cannot. */
export const indexable = <T>(batch: Batch<T>): Batch<T> => decodeIf(batch, ({ spans }) => spans === undefined);

/** The batch with no encoded values, for items that are looked at many times. */
export const decoded = <T>(batch: Batch<T>): Batch<T> => decodeIf(batch, () => true);

function decodeIf<T>(batch: Batch<T>, test: (block: EncodedBlock) => boolean): Batch<T> {
  if (!isBlock(batch)) return batch;
  if (batch.kind === "encoded") return test(batch) ? arrayOf<T>(batch) : batch;
  if (batch.kind === "nullable") return { ...batch, inner: decodeIf(batch.inner, test) };
  return isColumns(batch) ? { ...batch, columns: batch.columns.map((column) => decodeIf(column, test)) } : batch;
}

/** A dictionary's items as plain text. */
export const spellOut = ({ entries, codes }: DictionaryBlock): SliceBlock =>
  sliceBlock("text", gatherSlices(entries, codes));

/**
 * If there are fewer items than dictionary entries, the items become plain text, so that the dictionary can be freed.
 */
function lookedUp(codes: Int32Array, entries: SliceBlock): Batch<never> {
  const block = dictionaryBlock(codes, entries);
  return codes.length < entries.length ? spellOut(block) : block;
}

/** Items `from..to`. Shares memory with `batch` where it can. */
export function rangeOf<T>(batch: Batch<T>, from: number, to: number): Batch<T> {
  if (from === 0 && to === batch.length) return batch;
  if (!isBlock(batch)) return batch.slice(from, to);
  const length = to - from;
  switch (batch.kind) {
    case "text":
    case "bytes":
      return sliceBlock(batch.kind, rangeOfSlices(batch, from, to));
    case "dictionary":
      return lookedUp(batch.codes.subarray(from, to), batch.entries);
    case "nullable":
      return withNulls(rangeOf(batch.inner, from, to), batch.missing.subarray(from, to)) as Batch<T>;
    case "columns":
      return { ...batch, length, columns: batch.columns.map((column) => rangeOf(column, from, to)) };
    case "encoded":
      if (batch.spans === undefined) return arrayOf<T>(batch).slice(from, to);
      return encodedBlock(rangeOfSlices({ bytes: batch.bytes, bounds: batch.spans }, from, to));
    default:
      return { kind: batch.kind, length, values: batch.values.subarray(from, to) } as Batch<T>;
  }
}

/** A copy of the items at `indices`. */
export function select<T>(batch: Batch<T>, indices: Int32Array): Batch<T> {
  if (!isBlock(batch)) return selectValues(batch, indices);
  switch (batch.kind) {
    case "numbers":
    case "dates":
      return { kind: batch.kind, length: indices.length, values: selectNumbers(batch.values, indices) };
    case "bigints":
      return bigintBlock(selectBigints(batch.values, indices));
    case "booleans":
      return booleanBlock(selectBytes(batch.values, indices));
    case "text":
    case "bytes":
      return sliceBlock(batch.kind, gatherSlices(batch, indices, batch.kind === "text" ? 1 : 0));
    case "dictionary":
      return lookedUp(selectIntegers(batch.codes, indices), batch.entries);
    case "nullable":
      return withNulls(select(batch.inner, indices), selectBytes(batch.missing, indices)) as Batch<T>;
    case "columns": {
      const columns = batch.columns.map((column) => select(column, indices));
      return columnBlock(indices.length, batch.names, columns);
    }
    case "encoded":
      if (batch.spans === undefined) return selectValues(arrayOf<T>(batch), indices);
      return encodedBlock(gatherSlices({ bytes: batch.bytes, bounds: batch.spans }, indices, 0));
  }
}

// One loop for each kind of array, since a shared one would be several times slower for all.

function selectValues<T>(values: readonly T[], indices: Int32Array): T[] {
  const selected: T[] = [];
  for (let i = 0; i < indices.length; i++) selected.push(values[indices[i]!]!);
  return selected;
}

function selectNumbers(values: Float64Array, indices: Int32Array): Float64Array {
  const selected = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) selected[i] = values[indices[i]!]!;
  return selected;
}

export function selectIntegers(
  values: Int32Array,
  indices: Int32Array,
  selected: Int32Array = new Int32Array(indices.length),
): Int32Array {
  for (let i = 0; i < indices.length; i++) selected[i] = values[indices[i]!]!;
  return selected;
}

function selectBytes(values: Uint8Array, indices: Int32Array): Uint8Array {
  const selected = new Uint8Array(indices.length);
  for (let i = 0; i < indices.length; i++) selected[i] = values[indices[i]!]!;
  return selected;
}

/** Copies each value as two 32-bit halves, so that no bigint is allocated. */
function selectBigints(values: BigInt64Array, indices: Int32Array): BigInt64Array {
  const halves = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  const selected = new Int32Array(2 * indices.length);
  for (let i = 0; i < indices.length; i++) {
    selected[2 * i] = halves[2 * indices[i]!]!;
    selected[2 * i + 1] = halves[2 * indices[i]! + 1]!;
  }
  return new BigInt64Array(selected.buffer);
}

/** One item, without unpacking the others. */
export function itemAt<T>(batch: Batch<T>, index: number): T {
  if (isNumbers(batch)) return batch.values[index] as T;
  return isBlock(batch) ? itemsOf<T>(rangeOf(batch, index, index + 1))[0]! : batch[index]!;
}
