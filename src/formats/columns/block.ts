import type { Slices } from "../../kernels/slices";

/**
 * Items packed into typed arrays: plain data that can be sent, spilled or saved as it is, and that is never changed.
 * Saved files hold blocks, so a change here needs a new version in dataflow/files/binary-format.ts.
 */
export type Block =
  | NumberBlock
  | DateBlock
  | BigintBlock
  | BooleanBlock
  | SliceBlock
  | DictionaryBlock
  | NullableBlock
  | ColumnBlock
  | EncodedBlock;

export interface NumberBlock {
  readonly kind: "numbers";
  readonly length: number;
  readonly values: Float64Array;
}

/** Milliseconds since 1970. */
export interface DateBlock {
  readonly kind: "dates";
  readonly length: number;
  readonly values: Float64Array;
}

export interface BigintBlock {
  readonly kind: "bigints";
  readonly length: number;
  readonly values: BigInt64Array;
}

export interface BooleanBlock {
  readonly kind: "booleans";
  readonly length: number;
  readonly values: Uint8Array;
}

/** Strings in UTF-8, or Uint8Arrays. */
export interface SliceBlock extends Slices {
  readonly kind: "text" | "bytes";
  readonly length: number;
}

/** Strings that repeat: item `i` is `entries[codes[i]]`. An entry may be unused. */
export interface DictionaryBlock {
  readonly kind: "dictionary";
  readonly length: number;
  readonly codes: Int32Array;
  readonly entries: SliceBlock;
}

/** Item `i` is null where `missing[i]` is 1. `inner` has any value of its kind in those places. */
export interface NullableBlock {
  readonly kind: "nullable";
  readonly length: number;
  readonly missing: Uint8Array;
  readonly inner: Batch;
}

/** Tuples of one length, or with `names`, records of one shape. A column may be a plain array until it is packed. */
export interface ColumnBlock {
  readonly kind: "columns";
  readonly length: number;
  readonly names: readonly string[] | undefined;
  readonly columns: readonly Batch[];
}

/** Any other values, one after another in the wire codec. */
export interface EncodedBlock {
  readonly kind: "encoded";
  readonly length: number;
  readonly bytes: Uint8Array;
  /** Where each starts and ends, so that it can be moved without being decoded. Files of version 1 lack this. */
  readonly spans?: Int32Array;
}

/** What flows from readers through operators to writers. A receiver may hold on to a batch, but not change it. */
export type Batch<T = unknown> = readonly T[] | Block;

export const isBlock = (batch: Batch): batch is Block => !Array.isArray(batch);

export const isNumbers = (batch: Batch): batch is NumberBlock => isBlock(batch) && batch.kind === "numbers";

export const isSlices = (batch: Batch): batch is SliceBlock => "bounds" in batch;

export const isColumns = (batch: Batch): batch is ColumnBlock => isBlock(batch) && batch.kind === "columns";

export const numberBlock = (values: Float64Array): NumberBlock => ({ kind: "numbers", length: values.length, values });

export const dateBlock = (values: Float64Array): DateBlock => ({ kind: "dates", length: values.length, values });

export const bigintBlock = (values: BigInt64Array): BigintBlock => ({ kind: "bigints", length: values.length, values });

export const booleanBlock = (values: Uint8Array): BooleanBlock => ({ kind: "booleans", length: values.length, values });

export function sliceBlock(kind: SliceBlock["kind"], { bytes, bounds }: Slices): SliceBlock {
  return { kind, length: bounds.length / 2, bytes, bounds };
}

export function encodedBlock({ bytes, bounds }: Slices): EncodedBlock {
  return { kind: "encoded", length: bounds.length / 2, bytes, spans: bounds };
}

export function dictionaryBlock(codes: Int32Array, entries: SliceBlock): DictionaryBlock {
  return { kind: "dictionary", length: codes.length, codes, entries };
}

/** `inner` itself if nothing is missing. */
export function withNulls(inner: Batch, missing: Uint8Array): Batch {
  return missing.includes(1) ? { kind: "nullable", length: missing.length, missing, inner } : inner;
}

/** Records with the fields `names`, or without names, tuples. */
export function columnBlock(length: number, names: ColumnBlock["names"], columns: readonly Batch[]): ColumnBlock {
  return { kind: "columns", length, names, columns };
}

/** `[key, value]` pairs. */
export const pairBlock = (keys: Batch, values: Batch): ColumnBlock =>
  columnBlock(keys.length, undefined, [keys, values]);

/** A field of a batch that is held as columns, by its name or a tuple's index. Undefined if there is no such column. */
export function columnOf(batch: Batch, name: string): Batch | undefined {
  if (!isColumns(batch)) return undefined;
  if (batch.names !== undefined) return batch.columns[batch.names.indexOf(name)];
  return /^(?:0|[1-9]\d*)$/.test(name) ? batch.columns[Number(name)] : undefined;
}

/** Records held as columns, with only those among `wanted`. Any other batch stays as it is. */
export function narrow(batch: Batch, wanted: ReadonlySet<string> | undefined): Batch {
  if (wanted === undefined || !isColumns(batch) || batch.names === undefined) return batch;
  const { length, names, columns } = batch;
  const isWanted = (_: unknown, index: number) => wanted.has(names[index]!);
  return columnBlock(length, names.filter(isWanted), columns.filter(isWanted));
}
