import { encodeValue } from "../../../actors/wire/encode";
import { Writer } from "../../../actors/wire/writer";
import { encodeStrings } from "../../kernels/slices";
import {
  type Batch,
  type Block,
  bigintBlock,
  booleanBlock,
  columnBlock,
  dateBlock,
  type EncodedBlock,
  encodedBlock,
  isBlock,
  numberBlock,
  sliceBlock,
} from "./block";

/** Tuples and records that are wider or deeper than this, and shorter batches, gain nothing from columns. */
const MAX_COLUMNS = 64;
const MAX_DEPTH = 3;
const MIN_ROWS = 4;

/** The items in the most compact kind of block that fits them all, with no array left in it. Throws if one cannot be sent. */
export function pack(batch: Batch): Block {
  if (!isBlock(batch))
    return (batch.length < MIN_ROWS ? packPrimitives(batch) : packAlike(batch)) ?? packEncoded(batch);
  if (batch.kind === "columns") return { ...batch, columns: batch.columns.map(pack) };
  return batch.kind === "nullable" ? { ...batch, inner: pack(batch.inner) } : batch;
}

/** Undefined unless the items are nulls and primitives of one kind, or are tuples or records of one shape. */
export function packAlike(items: readonly unknown[], depth = 0): Block | undefined {
  return packPrimitives(items) ?? packColumns(items, depth) ?? packNullable(items);
}

/** Undefined unless the items are all numbers, well-formed strings, 64-bit bigints, booleans, dates or Uint8Arrays. */
export function packPrimitives(items: readonly unknown[]): Block | undefined {
  const first = items[0];
  if (typeof first === "number") return packNumbers(items);
  if (typeof first === "string") return packStrings(items);
  // Unlike `every`, this visits holes too.
  const all = (test: (item: unknown) => boolean) => test(first) && items.findIndex((item) => !test(item)) < 0;
  if (all(isBytes)) return packBytes(items as Uint8Array[]);
  if (all((item) => typeof item === "boolean")) return booleanBlock(new Uint8Array(items as number[]));
  if (all(isInt64)) return bigintBlock(new BigInt64Array(items as bigint[]));
  if (all((item) => hasPrototype(item, Date.prototype))) {
    return dateBlock(new Float64Array((items as Date[]).map((date) => date.getTime())));
  }
  return undefined;
}

const isInt64 = (item: unknown) => typeof item === "bigint" && BigInt.asIntN(64, item) === item;

function packNullable(items: readonly unknown[]): Block | undefined {
  if (!items.includes(null)) return undefined;
  const model = items.find((item) => item !== null) ?? false;
  // Nulls need a placeholder of the same type. For strings it is the empty one, which takes no room.
  const filler = typeof model === "string" ? "" : model;
  if (typeof filler === "object" && !(filler instanceof Date)) return undefined;
  const inner = packPrimitives(Array.from(items, (item) => (item === null ? filler : item)));
  const missing = Uint8Array.from(items, (item) => Number(item === null));
  return inner && { kind: "nullable", length: items.length, missing, inner };
}

function packNumbers(items: readonly unknown[]): Block | undefined {
  const values = new Float64Array(items.length);
  for (let i = 0; i < items.length; i++) {
    const item = items[i];
    if (typeof item !== "number") return undefined;
    values[i] = item;
  }
  return numberBlock(values);
}

function packStrings(items: readonly unknown[]): Block | undefined {
  for (let i = 0; i < items.length; i++) if (typeof items[i] !== "string") return undefined;
  const slices = encodeStrings(items as string[]);
  return slices && sliceBlock("text", slices);
}

const hasPrototype = (item: unknown, prototype: object): item is object =>
  typeof item === "object" && item !== null && Object.getPrototypeOf(item) === prototype;

const isBytes = (item: unknown): item is Uint8Array => hasPrototype(item, Uint8Array.prototype);

function packBytes(items: readonly Uint8Array[]): Block {
  const bytes = new Uint8Array(items.reduce((sum, item) => sum + item.length, 0));
  const bounds = new Int32Array(2 * items.length);
  for (let i = 0, at = 0; i < items.length; i++) {
    bytes.set(items[i]!, at);
    bounds[2 * i] = at;
    at += items[i]!.length;
    bounds[2 * i + 1] = at;
  }
  return sliceBlock("bytes", { bytes, bounds });
}

/** Undefined also when a field cannot be sent: encoding the items whole then names the path to it. */
function packColumns(items: readonly unknown[], depth: number): Block | undefined {
  if (depth >= MAX_DEPTH) return undefined;
  const first = items[0];
  const names = hasPrototype(first, Object.prototype) ? Object.keys(first) : undefined;
  const width = names?.length ?? (Array.isArray(first) ? first.length : 0);
  if (width === 0 || width > MAX_COLUMNS || names?.includes("__proto__")) return undefined;
  const fields = Array.from({ length: width }, (): unknown[] => []);
  if (!(names ? splitRecords(items, names, fields) : splitTuples(items, fields))) return undefined;
  try {
    const columns = fields.map((field) => packAlike(field, depth + 1) ?? packEncoded(field));
    return columnBlock(items.length, names, columns);
  } catch {
    return undefined;
  }
}

function splitRecords(items: readonly unknown[], names: readonly string[], fields: unknown[][]): boolean {
  for (const item of items) {
    if (!hasPrototype(item, Object.prototype)) return false;
    let field = 0;
    for (const name in item) {
      if (name !== names[field]) return false;
      fields[field++]!.push(item[name as keyof object]);
    }
    if (field !== names.length) return false;
  }
  return true;
}

function splitTuples(items: readonly unknown[], fields: unknown[][]): boolean {
  const width = fields.length;
  for (const item of items) {
    // An array with named properties, such as a regular expression's match, is more than its elements.
    if (!Array.isArray(item) || item.length !== width || Object.keys(item).length !== width) return false;
    if (Object.getPrototypeOf(item) !== Array.prototype) return false;
    for (let field = 0; field < width; field++) fields[field]!.push(item[field]);
  }
  return true;
}

export function packEncoded(items: readonly unknown[]): EncodedBlock {
  const writer = new Writer(16 * items.length + 64);
  const bounds = new Int32Array(2 * items.length);
  for (let i = 0; i < items.length; i++) {
    bounds[2 * i] = writer.length;
    encodeValue(writer, items[i], "item");
    bounds[2 * i + 1] = writer.length;
  }
  return encodedBlock({ bytes: new Uint8Array(writer.view()), bounds });
}
