import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { isTypedArray } from "../../../actors/base/typed-array";
import { type Batch, isBlock, itemsOf, select } from "../columns";

/** What the values in one place have been. Plain data, which grows as more are seen. */
export interface Shape {
  /** `"integer"` is a number that is a safe integer, and `"unsigned"` a bigint from 2^63 up. */
  readonly kinds: Set<Kind>;
  hasNegative: boolean;
  /** A record's fields, a list's `element`, or a map's `key` and `value`. */
  readonly inner: Map<string, Shape>;
}

type Kind =
  "integer" | "number" | "bigint" | "unsigned" | "boolean" | "string" | "date" | "bytes" | "list" | "map" | "record";

const MAX_DEPTH = 30;

export const noShape = (): Shape => ({ kinds: new Set(), hasNegative: false, inner: new Map() });

const innerOf = (shape: Shape, name: string) => shape.inner.getOrInsertComputed(name, noShape);

export function mergeShapes(shape: Shape, other: Shape): Shape {
  for (const kind of other.kinds) shape.kinds.add(kind);
  shape.hasNegative ||= other.hasNegative;
  for (const [name, inner] of other.inner) mergeShapes(innerOf(shape, name), inner);
  return shape;
}

/** The rows of a nullable batch that are not null. */
export function presentRows(missing: Uint8Array): Int32Array {
  const rows = new Int32Array(missing.length);
  let count = 0;
  for (let row = 0; row < missing.length; row++) if (missing[row] === 0) rows[count++] = row;
  return rows.subarray(0, count);
}

/** Adds a batch's items to `shape`. `path` leads to them, for errors. */
export function noteBatch(shape: Shape, batch: Batch, path: readonly string[] = []): void {
  if (batch.length === 0) return;
  if (!isBlock(batch) || batch.kind === "encoded" || (batch.kind === "columns" && batch.names === undefined)) {
    for (const item of itemsOf(batch)) noteValue(shape, item, path);
  } else if (batch.kind === "columns") {
    shape.kinds.add("record");
    for (const [at, name] of batch.names!.entries())
      noteBatch(innerOf(shape, name), batch.columns[at]!, [...path, name]);
  } else if (batch.kind === "nullable") noteBatch(shape, select(batch.inner, presentRows(batch.missing)), path);
  else if (batch.kind === "numbers") noteNumbers(shape, batch.values);
  else if (batch.kind === "dates") noteValue(shape, new Date(batch.values.some(Number.isNaN) ? Number.NaN : 0), path);
  else if (batch.kind === "bigints") noteValue(shape, batch.values.some((value) => value < 0n) ? -1n : 0n, path);
  else shape.kinds.add(batch.kind === "booleans" ? "boolean" : batch.kind === "bytes" ? "bytes" : "string");
}

const isInteger = (value: number) => Number.isSafeInteger(value) && !Object.is(value, -0);

function noteNumbers(shape: Shape, values: Float64Array): void {
  let at = 0;
  for (; at < values.length && isInteger(values[at]!); at++) {
    if (values[at]! < 0) shape.hasNegative = true;
  }
  shape.kinds.add(at === values.length ? "integer" : "number");
}

function noteValue(shape: Shape, value: unknown, path: readonly string[]): void {
  if (value === null || value === undefined) return;
  const kind = path.length > MAX_DEPTH ? undefined : kindOf(value);
  if (kind === undefined) {
    const place = path.length > 0 ? ` in ${show(path.slice(0, 4).join("."))}` : "";
    throw new ArgumentError(`writeParquet: Parquet has no form for ${show(value)}${place}; convert it first`);
  }
  shape.kinds.add(kind);
  shape.hasNegative ||= (kind === "bigint" || kind === "integer") && (value as number) < 0;
  const noteAll = (name: string, items: Iterable<unknown>) => {
    const [inner, below] = [innerOf(shape, name), [...path, name]];
    for (const item of items) noteValue(inner, item, below);
  };
  if (kind === "list") noteAll("element", value as unknown[]);
  else if (kind === "record") for (const [name, item] of Object.entries(value)) noteAll(name, [item]);
  else if (value instanceof Map) {
    noteAll("key", value.keys());
    noteAll("value", value.values());
  }
}

function kindOf(value: NonNullable<unknown>): Kind | undefined {
  if (typeof value === "string") return value.isWellFormed() ? "string" : undefined;
  if (typeof value === "number") return isInteger(value) ? "integer" : "number";
  if (typeof value === "boolean") return "boolean";
  if (typeof value === "bigint") {
    return BigInt.asIntN(64, value) === value ? "bigint" : BigInt.asUintN(64, value) === value ? "unsigned" : undefined;
  }
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : "date";
  if (value instanceof Uint8Array) return "bytes";
  if (value instanceof Map) return value.has(null) || value.has(undefined) ? undefined : "map";
  if (Array.isArray(value) || isTypedArray(value)) return "list";
  return Object.prototype.toString.call(value) === "[object Object]" ? "record" : undefined;
}
