import { Kind, kindOf } from "../../../actors/keys/kinds";
import { Writer } from "../../../actors/wire/writer";
import { type Batch, isBlock, itemsOf, packPrimitives } from "../../formats/columns";
import { type Slices, viewOf } from "../../kernels/slices";

/** No UTF-8 starts with a byte from here up, so other keys cannot be mistaken for text. */
const FIRST_TAG = 0xf5;
const NUMBER_BYTES = 9;

/**
 * A byte string for each key, equal exactly when the keys are equal by value, however their batches are packed.
 * A string stands for itself in UTF-8, so text needs no work.
 */
export function keyBytes(keys: Batch): Slices {
  const batch = isBlock(keys) ? keys : (packPrimitives(keys) ?? keys);
  if (isBlock(batch) && batch.kind === "text") return batch;
  if (isBlock(batch) && batch.kind === "numbers") return numberBytes(batch.values);

  const items = itemsOf(keys);
  const writer = new Writer(16 * items.length + 64);
  const bounds = new Int32Array(2 * items.length);
  for (let i = 0; i < items.length; i++) {
    const key = items[i];
    bounds[2 * i] = writer.length;
    if (typeof key === "string" && key.isWellFormed()) writeText(writer, key);
    else writeKey(writer, key, 0);
    bounds[2 * i + 1] = writer.length;
  }
  return { bytes: new Uint8Array(writer.view()), bounds };
}

/** Makes -0 equal to 0, and all NaNs one. */
const canonical = (value: number): number => (Number.isNaN(value) ? Number.NaN : value + 0);

function numberBytes(values: Float64Array): Slices {
  const bytes = new Uint8Array(NUMBER_BYTES * values.length);
  const view = viewOf(bytes);
  const bounds = new Int32Array(2 * values.length);
  for (let i = 0, at = 0; i < values.length; i++, at += NUMBER_BYTES) {
    bytes[at] = FIRST_TAG + Kind.Number;
    view.setFloat64(at + 1, canonical(values[i]!), true);
    bounds[2 * i] = at;
    bounds[2 * i + 1] = at + NUMBER_BYTES;
  }
  return { bytes, bounds };
}

function writeText(writer: Writer, text: string): void {
  writer.reserve(3 * text.length);
  writer.length += writer.bytes.write(text, writer.length);
}

function writeKey(writer: Writer, key: unknown, depth: number): void {
  const kind = kindOf(key, depth);
  writer.byte(FIRST_TAG + kind);
  if (kind === Kind.Number || kind === Kind.Date) writer.double(canonical(Number(key)));
  else if (kind === Kind.String || kind === Kind.BigInt) writer.string(String(key));
  else if (kind === Kind.Boolean) writer.byte(Number(key));
  else if (kind === Kind.Tuple) {
    const tuple = key as ArrayLike<unknown>;
    writer.count(tuple.length);
    for (let i = 0; i < tuple.length; i++) writeKey(writer, tuple[i], depth + 1);
  } else if (kind === Kind.Record) {
    const names = Object.keys(key as object).sort();
    writer.count(names.length);
    for (const name of names) {
      writer.string(name);
      writeKey(writer, (key as Record<string, unknown>)[name], depth + 1);
    }
  }
}
