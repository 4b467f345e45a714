import { decodeValue } from "../../../actors/wire/decode";
import { Reader } from "../../../actors/wire/reader";
import { decodeStrings } from "../../kernels/slices";
import { type Batch, type Block, isBlock } from "./block";
import { rowsOf } from "./rows";

/** The items as values. Those of a packed block are new each time, so a callback that changes one harms nothing. */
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
    case "bigints":
      return block.values;
    case "dates":
      return datesOf(block.values);
    case "booleans":
      return booleansOf(block.values);
    case "text":
      return decodeStrings(block);
    case "bytes":
      return Array.from({ length: block.length }, (_, i) => {
        return block.bytes.slice(block.bounds[2 * i], block.bounds[2 * i + 1]);
      });
    case "dictionary":
      return lookUp(decodeStrings(block.entries), block.codes);
    case "nullable":
      return arrayOf(block.inner).map((item, i) => (block.missing[i] === 1 ? null : item));
    case "columns":
      return rowsOf(block, itemsOf);
    case "encoded": {
      const reader = new Reader(block.bytes);
      return Array.from({ length: block.length }, () => decodeValue(reader));
    }
  }
}

function booleansOf(flags: Uint8Array): boolean[] {
  const booleans = new Array<boolean>(flags.length);
  for (let i = 0; i < flags.length; i++) booleans[i] = flags[i] === 1;
  return booleans;
}

function datesOf(times: Float64Array): Date[] {
  const dates: Date[] = [];
  for (let i = 0; i < times.length; i++) dates.push(new Date(times[i]!));
  return dates;
}

function lookUp(strings: readonly string[], codes: Int32Array): string[] {
  const items = new Array<string>(codes.length);
  for (let i = 0; i < codes.length; i++) items[i] = strings[codes[i]!]!;
  return items;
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
