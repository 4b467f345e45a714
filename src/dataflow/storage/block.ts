import { decodeValue } from "../../../actors/wire/decode";
import { Reader } from "../../../actors/wire/reader";
import { decodeStrings, gatherSlices, rangeOfSlices, type Slices } from "../../kernels/slices";

/**
 * Items packed into typed arrays: plain data that can be sent, spilled or saved as it is, and that is never changed.
 * Saved files hold blocks, so a change here needs a new version in files/binary-format.ts.
 */
export type Block = NumberBlock | SliceBlock | ColumnBlock | EncodedBlock;

export interface NumberBlock {
  readonly kind: "numbers";
  readonly length: number;
  readonly values: Float64Array;
}

/** Strings in UTF-8, or Uint8Arrays. */
export interface SliceBlock extends Slices {
  readonly kind: "text" | "bytes";
  readonly length: number;
}

/** Tuples of one length, or with `names`, records of one shape: a block per field. */
export interface ColumnBlock {
  readonly kind: "columns";
  readonly length: number;
  readonly names: readonly string[] | undefined;
  readonly columns: readonly Block[];
}

/** Any other values, one after another in the wire codec. */
export interface EncodedBlock {
  readonly kind: "encoded";
  readonly length: number;
  readonly bytes: Uint8Array;
}

/** What flows between operators. A receiver may hold on to a batch, but not change it. */
export type Batch<T = unknown> = readonly T[] | Block;

export const isBlock = (batch: Batch): batch is Block => !Array.isArray(batch);

export const isNumbers = (batch: Batch): batch is NumberBlock => isBlock(batch) && batch.kind === "numbers";

export const isSlices = (batch: Batch): batch is SliceBlock => "bounds" in batch;

export const numberBlock = (values: Float64Array): NumberBlock => ({ kind: "numbers", length: values.length, values });

export function sliceBlock(kind: SliceBlock["kind"], { bytes, bounds }: Slices): SliceBlock {
  return { kind, length: bounds.length / 2, bytes, bounds };
}

/** `[key, value]` pairs. */
export function pairBlock(keys: Block, values: Block): ColumnBlock {
  return { kind: "columns", length: keys.length, names: undefined, columns: [keys, values] };
}

/** The items as values. Those of a block are new each time, so a callback that changes one harms nothing stored. */
export function itemsOf<T>(batch: Batch<T>): ArrayLike<T> & Iterable<T> {
  return (isBlock(batch) ? unpack(batch) : batch) as readonly T[];
}

/** As `itemsOf`, but always a plain array. */
export function arrayOf<T>(batch: Batch<T>): readonly T[] {
  const items = itemsOf(batch);
  if (Array.isArray(items)) return items;
  const array: T[] = [];
  for (let i = 0; i < items.length; i++) array.push(items[i]!);
  return array;
}

function unpack(block: Block): ArrayLike<unknown> {
  switch (block.kind) {
    case "numbers":
      return block.values;
    case "text":
      return decodeStrings(block);
    case "bytes":
      return Array.from({ length: block.length }, (_, i) => {
        return block.bytes.slice(block.bounds[2 * i], block.bounds[2 * i + 1]);
      });
    case "columns":
      return joinColumns(block);
    case "encoded": {
      const reader = new Reader(block.bytes);
      return Array.from({ length: block.length }, () => decodeValue(reader));
    }
  }
}

function joinColumns({ length, names, columns }: ColumnBlock): unknown[] {
  const fields = columns.map(unpack);
  const items: unknown[] = [];
  if (names !== undefined) {
    for (let i = 0; i < length; i++) {
      const record: Record<string, unknown> = {};
      for (let field = 0; field < names.length; field++) record[names[field]!] = fields[field]![i];
      items.push(record);
    }
  } else if (fields.length === 2) {
    const [first, second] = fields;
    for (let i = 0; i < length; i++) items.push([first![i], second![i]]);
  } else {
    for (let i = 0; i < length; i++) {
      const tuple: unknown[] = [];
      for (let field = 0; field < fields.length; field++) tuple.push(fields[field]![i]);
      items.push(tuple);
    }
  }
  return items;
}

/** The batch in a form whose items can be reached by index, which encoded values cannot. */
export function indexable<T>(batch: Batch<T>): Batch<T> {
  return isBlock(batch) && hasEncoded(batch) ? arrayOf<T>(batch) : batch;
}

function hasEncoded(block: Block): boolean {
  return block.kind === "encoded" || (block.kind === "columns" && block.columns.some(hasEncoded));
}

/** Items `from..to`. Shares memory with `whole` where it can. */
export function rangeOf<T>(whole: Batch<T>, from: number, to: number): Batch<T> {
  if (from === 0 && to === whole.length) return whole;
  const batch = indexable(whole);
  if (!isBlock(batch)) return batch.slice(from, to);
  if (isNumbers(batch)) return numberBlock(batch.values.subarray(from, to));
  if (isSlices(batch)) return sliceBlock(batch.kind, rangeOfSlices(batch, from, to));
  return mapColumns(batch as ColumnBlock, to - from, (column) => rangeOf(column, from, to));
}

/** A copy of the items at `indices`. */
export function select<T>(whole: Batch<T>, indices: Int32Array): Batch<T> {
  const batch = indexable(whole);
  if (!isBlock(batch)) {
    const items: T[] = [];
    for (let i = 0; i < indices.length; i++) items.push(batch[indices[i]!]!);
    return items;
  }
  if (isNumbers(batch)) return numberBlock(selectNumbers(batch.values, indices));
  if (isSlices(batch)) return sliceBlock(batch.kind, gatherSlices(batch, indices, batch.kind === "text" ? 1 : 0));
  return mapColumns(batch as ColumnBlock, indices.length, (column) => select(column, indices));
}

function selectNumbers(values: Float64Array, indices: Int32Array): Float64Array {
  const selected = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) selected[i] = values[indices[i]!]!;
  return selected;
}

function mapColumns(block: ColumnBlock, length: number, change: (column: Block) => Batch): ColumnBlock {
  return { ...block, length, columns: block.columns.map((column) => change(column) as Block) };
}

/** One item, without unpacking the others. */
export function itemAt<T>(batch: Batch<T>, index: number): T {
  if (isNumbers(batch)) return batch.values[index] as T;
  return isBlock(batch) ? itemsOf<T>(rangeOf(batch, index, index + 1))[0]! : batch[index]!;
}

export function* eachItem<T>(batches: Iterable<Batch<T>>): Generator<T, void> {
  for (const batch of batches) {
    const items = itemsOf(batch);
    for (let i = 0; i < items.length; i++) yield items[i]!;
  }
}

/** The items of all `batches` in one new array. */
export function collect<T>(batches: Iterable<Batch<T>>): T[] {
  const all: T[] = [];
  for (const batch of batches) {
    const items = itemsOf(batch);
    for (let i = 0; i < items.length; i++) all.push(items[i]!);
  }
  return all;
}
