import { spellKey } from "../../../actors/keys/hash";
import { Kind, kindOf } from "../../../actors/keys/kinds";
import {
  arrayOf,
  type Batch,
  type ColumnBlock,
  columnBlock,
  type DictionaryBlock,
  isBlock,
  type NumberBlock,
  numberBlock,
  packAlike,
  packPrimitives,
  type SliceBlock,
  select,
  sliceBlock,
} from "../../formats/columns";
import { encodeStrings } from "../../kernels/slices";

/*
 * Keys are hashed and looked up a column at a time. A key's lane names the form that it takes for that: it follows
 * from the key's value alone, never from how its batch is packed, and equal keys are in the same lane.
 */

/** Keys that are wider or deeper than this are compared by their spelling as a string. */
const MAX_WIDTH = 16;
const MAX_DEPTH = 3;
/**
 * Keys are sorted into lanes by their kind, each with a table that suits it. This lane takes the rest, spelt as
 * strings.
 */
export const SPELT = "spelt";

/** The keys of a batch that are in one lane. */
export interface LanePart {
  readonly lane: string;
  /** Their places in the batch. Undefined if they are all of it. */
  readonly indices: Int32Array | undefined;
  /** Stand-ins that are equal exactly when the keys are. If they are columns, each column is again a batch of keys. */
  readonly block: NumberBlock | SliceBlock | DictionaryBlock | ColumnBlock;
}

/** The same keys as columns, if they are all alike. Strings are copied, so none keeps a longer text alive. */
export function packKeys(keys: Batch): Batch {
  if (isBlock(keys) || keys.length === 0) return keys;
  const first = keys[0];
  if (!Array.isArray(first)) return (typeof first === "object" ? packAlike(keys) : packPrimitives(keys)) ?? keys;
  const width = first.length;
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i];
    if (!Array.isArray(key) || key.length !== width) return keys;
  }
  return width === 0 || width > MAX_WIDTH ? keys : splitTuples(keys as unknown[][], width);
}

function splitTuples(tuples: readonly ArrayLike<unknown>[], width: number): ColumnBlock {
  const columns = Array.from({ length: width }, (_, field) => {
    const column = new Array<unknown>(tuples.length);
    for (let i = 0; i < tuples.length; i++) column[i] = tuples[i]![field];
    return packPrimitives(column) ?? column;
  });
  return columnBlock(tuples.length, undefined, columns);
}

/** `depth` is how far inside other keys these lie. Refuses values that are no keys. */
export function lanesOf(keys: Batch, depth: number): LanePart[] {
  const whole = wholePart(packKeys(keys), depth);
  if (whole !== undefined) return [whole];
  const items = arrayOf(keys);
  return Array.from(
    Map.groupBy(items.keys(), (index) => laneOf(items[index], depth)),
    ([lane, list]) => {
      const indices = Int32Array.from(list);
      const alike = select(items, indices) as unknown[];
      return { lane, indices, block: lane === SPELT ? spell(alike) : wholePart(packLane(alike), depth)!.block };
    },
  );
}

export const spell = (keys: readonly unknown[]): SliceBlock =>
  sliceBlock("text", encodeStrings(keys.map((key) => spellKey(key)))!);

function wholePart(keys: Batch, depth: number): LanePart | undefined {
  if (!isBlock(keys)) return undefined;
  const part = (lane: string, block: LanePart["block"]) => ({ lane, indices: undefined, block });
  switch (keys.kind) {
    case "numbers":
    case "dates":
      return part(keys.kind, numberBlock(keys.values));
    case "booleans":
      return part(keys.kind, numberBlock(new Float64Array(keys.values)));
    case "bigints":
      return part(keys.kind, bytesOfBigints(keys.values));
    case "text":
    case "dictionary":
      return part("text", keys);
    case "columns": {
      const { length, names, columns } = keys;
      const lane = compoundLane(names, columns.length, depth);
      const sorted = names?.toSorted().map((name) => columns[names.indexOf(name)]!) ?? columns;
      return lane === SPELT ? undefined : part(lane, columnBlock(length, undefined, sorted));
    }
    default:
      return undefined;
  }
}

function compoundLane(names: readonly string[] | undefined, width: number, depth: number): string {
  if (width === 0 || width > MAX_WIDTH || depth >= MAX_DEPTH) return SPELT;
  return names === undefined ? `tuple of ${width}` : JSON.stringify(names.toSorted());
}

function laneOf(key: unknown, depth: number): string {
  switch (kindOf(key, depth)) {
    case Kind.Number:
      return "numbers";
    case Kind.String:
      return (key as string).isWellFormed() ? "text" : SPELT;
    case Kind.Boolean:
      return "booleans";
    case Kind.Date:
      return "dates";
    case Kind.BigInt:
      return BigInt.asIntN(64, key as bigint) === key ? "bigints" : SPELT;
    case Kind.Tuple:
      return compoundLane(undefined, (key as unknown[]).length, depth);
    case Kind.Record: {
      const names = Object.keys(key as object);
      return compoundLane(names, names.length, depth);
    }
    default:
      return SPELT;
  }
}

/** For keys of one lane, which may still differ in their classes or in the order of their fields. */
function packLane(keys: readonly unknown[]): Batch {
  const kind = kindOf(keys[0], 0);
  if (kind === Kind.Tuple) return splitTuples(keys as unknown[][], (keys[0] as unknown[]).length);
  if (kind === Kind.Date) return numberBlock(Float64Array.from(keys, Number));
  if (kind !== Kind.Record) return packPrimitives(keys)!;
  const names = Object.keys(keys[0] as object);
  const columns = names.map((name) => (keys as Record<string, unknown>[]).map((key) => key[name]));
  return columnBlock(keys.length, names, columns);
}

function bytesOfBigints(values: BigInt64Array): SliceBlock {
  const bounds = new Int32Array(2 * values.length);
  for (let i = 0; i < bounds.length; i++) bounds[i] = 8 * ((i + 1) >> 1);
  return sliceBlock("bytes", { bytes: new Uint8Array(values.buffer, values.byteOffset, values.byteLength), bounds });
}

/** One array for a batch of `length` keys, from an array for each of its parts. */
export function byLanes(parts: readonly LanePart[], length: number, each: (part: LanePart) => Int32Array): Int32Array {
  if (parts.length === 1) return each(parts[0]!);
  const all = new Int32Array(length);
  for (const part of parts) {
    const some = each(part);
    for (let i = 0; i < some.length; i++) all[part.indices![i]!] = some[i]!;
  }
  return all;
}
