import { encodeValue } from "../../../actors/wire/encode";
import { Writer } from "../../../actors/wire/writer";
import { encodeStrings } from "../../kernels/slices";
import { type Batch, type Block, isBlock, numberBlock, sliceBlock } from "./block";

/** Wider tuples and records, deeper ones, and shorter batches gain nothing from columns. */
const MAX_COLUMNS = 32;
const MAX_DEPTH = 3;
const MIN_ROWS = 4;

/** A copy of the items in the most compact kind of block that fits them all. Throws if one cannot be sent. */
export function pack(batch: Batch): Block {
  return isBlock(batch) ? batch : (packPrimitives(batch) ?? packColumns(batch, 0) ?? packEncoded(batch));
}

/** Undefined unless the items are all numbers, all well-formed strings, or all Uint8Arrays. */
export function packPrimitives(items: readonly unknown[]): Block | undefined {
  const first = items[0];
  if (typeof first === "number") return packNumbers(items);
  if (typeof first === "string") return packStrings(items);
  return items.length > 0 && items.every(isBytes) ? packBytes(items) : undefined;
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
  if (depth >= MAX_DEPTH || items.length < MIN_ROWS) return undefined;
  const first = items[0];
  const names = hasPrototype(first, Object.prototype) ? Object.keys(first) : undefined;
  const width = names?.length ?? (Array.isArray(first) ? first.length : 0);
  if (width === 0 || width > MAX_COLUMNS || names?.includes("__proto__")) return undefined;
  const fields = Array.from({ length: width }, (): unknown[] => []);
  if (!(names ? splitRecords(items, names, fields) : splitTuples(items, fields))) return undefined;
  try {
    const columns = fields.map((field) => packPrimitives(field) ?? packColumns(field, depth + 1) ?? packEncoded(field));
    return { kind: "columns", length: items.length, names, columns };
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
    if (!Array.isArray(item) || item.length !== width || Object.values(item).length !== width) return false;
    if (Object.getPrototypeOf(item) !== Array.prototype) return false;
    for (let field = 0; field < width; field++) fields[field]!.push(item[field]);
  }
  return true;
}

function packEncoded(items: readonly unknown[]): Block {
  const writer = new Writer(16 * items.length + 64);
  for (const item of items) encodeValue(writer, item, "item");
  return { kind: "encoded", length: items.length, bytes: new Uint8Array(writer.view()) };
}
