import type { Statistics } from "hyparquet";
import { bytesOf } from "../../../actors/base/typed-array";
import { SliceTable } from "../../kernels/hash-table";
import { allocateBytes, type Slices, viewOf } from "../../kernels/slices";
import {
  arrayOf,
  type Batch,
  type DictionaryBlock,
  dictionaryBlock,
  isBlock,
  isSlices,
  packPrimitives,
  rangeOf,
  type SliceBlock,
  select,
  spellOut,
} from "../columns";
import { bitsFor, packBits, writeHybrid } from "./hybrid";
import { toInt64 } from "./integers";
import type { LeafKind } from "./table-schema";

/**
 * The first so many strings decide whether a column gets a dictionary. It does if they occur twice each, on average.
 */
const TRIAL_STRINGS = 1 << 14;

export interface Encoded {
  readonly data: Uint8Array;
  /** If `data` is codes: their strings, and how many those are. */
  readonly dictionary?: { data: Uint8Array; length: number };
  readonly range?: Pick<Statistics, "min_value" | "max_value">;
}

/** A page's values, none of which is null. */
export function encodeValues(kind: LeafKind, values: Batch): Encoded {
  if (values.length === 0) return { data: new Uint8Array(0) };
  if (kind === "bytes")
    return { data: lengthPrefixed(isSlices(values) ? values : slicesOf(arrayOf(values as Batch<Uint8Array>))) };
  const block = isBlock(values) ? values : (packPrimitives(values) ?? values);
  if (kind === "string") return encodeStrings(block as SliceBlock);
  const typed = "values" in block && isBlock(block) ? block.values : undefined;
  if (kind === "boolean") return { data: packBits(new Int32Array(typed as Uint8Array), 1) };
  if (kind === "number") return { data: bytesOf(typed!), range: rangeOfNumbers(typed as Float64Array) };
  if (typed instanceof Float64Array) return { data: bytesOf(toInt64(typed)), range: rangeOfNumbers(typed, BigInt) };
  // Bigints, perhaps among numbers; or dates of a subclass.
  const integers = arrayOf(block).map((value) => BigInt(value instanceof Date ? value.getTime() : (value as bigint)));
  const range = { min_value: integers[0]!, max_value: integers[0]! };
  for (const integer of integers) {
    if (integer < range.min_value) range.min_value = integer;
    else if (integer > range.max_value) range.max_value = integer;
  }
  return { data: bytesOf(new BigInt64Array(integers)), range };
}

/**
 * The least and greatest value for the statistics; none if there is a NaN. The format wants a least zero written as -0,
 * and a greatest as +0.
 */
function rangeOfNumbers(
  values: Float64Array,
  convert: (value: number) => number | bigint = Number,
): Encoded["range"] & object {
  let [least, most] = [Infinity, -Infinity];
  for (let at = 0; at < values.length; at++) {
    least = Math.min(least, values[at]!);
    most = Math.max(most, values[at]!);
  }
  return Number.isNaN(least) ? {} : { min_value: convert(least === 0 ? -0 : least), max_value: convert(most + 0) };
}

function slicesOf(items: readonly Uint8Array[]): Slices {
  return packPrimitives(items.map((item) => new Uint8Array(item.buffer, item.byteOffset, item.length))) as SliceBlock;
}

function encodeStrings(strings: DictionaryBlock | SliceBlock): Encoded {
  if (strings.kind === "dictionary" && strings.entries.length > strings.length) return encodeStrings(spellOut(strings));
  if (strings.kind !== "dictionary") {
    const trial = rangeOf(strings, 0, Math.min(strings.length, TRIAL_STRINGS)) as SliceBlock;
    const coded = dictionaryOf(trial) && dictionaryOf(strings);
    return coded === undefined ? { data: lengthPrefixed(strings) } : encodeStrings(coded);
  }
  const { codes, entries } = strings;
  const width = bitsFor(Math.max(1, entries.length - 1));
  const data = Buffer.concat([Uint8Array.of(width), writeHybrid(codes, width)]);
  return { data, dictionary: { data: lengthPrefixed(entries), length: entries.length } };
}

/** Undefined if the strings hardly repeat. */
function dictionaryOf(strings: SliceBlock): DictionaryBlock | undefined {
  const firsts: number[] = [];
  const codes = new SliceTable().idsOf(strings, firsts);
  if (2 * firsts.length > strings.length) return undefined;
  return dictionaryBlock(codes, select(strings, new Int32Array(firsts)) as SliceBlock);
}

function lengthPrefixed({ bytes, bounds }: Slices): Uint8Array {
  let total = 2 * bounds.length;
  for (let at = 0; at < bounds.length; at += 2) total += bounds[at + 1]! - bounds[at]!;
  const data = allocateBytes(total);
  const view = viewOf(data);
  for (let at = 0, write = 0; at < bounds.length; at += 2) {
    const end = bounds[at + 1]!;
    view.setUint32(write, end - bounds[at]!, true);
    write += 4;
    for (let read = bounds[at]!; read < end; ) data[write++] = bytes[read++]!;
  }
  return data;
}
