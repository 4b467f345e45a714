import {
  arrayOf,
  type Batch,
  type ColumnBlock,
  type DictionaryBlock,
  select,
  selectIntegers,
} from "../../formats/columns";
import { Scratch } from "../../kernels/allocate";
import { NumberTable } from "../../kernels/hash-numbers";
import { SliceTable } from "../../kernels/hash-table";
import { byLanes, type LanePart, lanesOf, SPELT, spell } from "./lanes";

/** Each shape of record gets a table. This bounds their number, for keys whose fields always differ. */
const MAX_LANES = 32;

/** Numbers distinct keys 0, 1, 2... in the order first seen. It cannot give the keys back. */
export interface KeyTable<Keys = Batch> {
  readonly size: number;
  readonly byteLength: number;
  /** Valid until the next call. A new key is added, or without `adds` gets -1. */
  idsOf(keys: Keys, adds?: boolean): Int32Array;
}

type LaneTable = KeyTable<LanePart["block"]>;

/** Keys by value, with a table for each lane. */
export class ValueTable implements KeyTable {
  size = 0;
  readonly #depth: number;
  readonly #lanes = new Map<string, LaneTable>();
  /** The id in this table of each id in a lane's. Not needed while there is only one lane. */
  readonly #renumbered = new Map<string, number[]>();

  constructor(depth = 0) {
    this.#depth = depth;
  }

  get byteLength(): number {
    return this.#lanes.values().reduce((sum, lane) => sum + lane.byteLength, this.#lanes.size > 1 ? 8 * this.size : 0);
  }

  idsOf(keys: Batch, adds = true): Int32Array {
    const parts = lanesOf(keys, this.#depth).map((part) => this.#admit(part, keys));
    if (this.#lanes.size === 1 && parts.length === 1) {
      const lane = this.#lanes.get(parts[0]!.lane)!;
      const ids = lane.idsOf(parts[0]!.block, adds);
      this.size = lane.size;
      return ids;
    }
    const ids = byLanes(parts, keys.length, ({ lane, block }) => this.#lanes.get(lane)!.idsOf(block, adds));
    const lists = parts.map(({ lane }) => this.#renumbered.get(lane)!);
    let turn = 0;
    const partOf = byLanes(parts, keys.length, ({ block }) => new Int32Array(block.length).fill(turn++));
    return ids.map((id, i) => {
      if (id < 0) return id;
      const list = lists[partOf[i]!]!;
      list[id] ??= this.size++;
      return list[id];
    });
  }

  /** Makes sure that the part's lane has a table, or moves the part to the lane of spelt keys. */
  #admit(part: LanePart, keys: Batch): LanePart {
    const { lane, indices, block } = part;
    if (this.#lanes.has(lane)) return part;
    if (this.#lanes.size >= MAX_LANES && lane !== SPELT) {
      return this.#admit({ lane: SPELT, indices, block: spell(arrayOf(indices ? select(keys, indices) : keys)) }, keys);
    }
    if (this.#lanes.size === 1) {
      const [first] = this.#renumbered.values();
      for (let id = 0; id < this.size; id++) first!.push(id);
    }
    this.#renumbered.set(lane, []);
    if (block.kind === "columns") this.#lanes.set(lane, new TupleLane(block.columns.length, this.#depth + 1));
    else this.#lanes.set(lane, block.kind === "numbers" ? new NumberLane() : new TextLane());
    return part;
  }
}

class NumberLane implements LaneTable {
  readonly #table = new NumberTable();

  get size(): number {
    return this.#table.size;
  }

  get byteLength(): number {
    return this.#table.byteLength;
  }

  idsOf(block: LanePart["block"], adds?: boolean): Int32Array {
    return this.#table.idsOf((block as { values: Float64Array }).values, adds);
  }
}

class TextLane implements LaneTable {
  readonly #table = new SliceTable();
  readonly #ids = new Scratch<Int32Array>(Int32Array);

  get size(): number {
    return this.#table.size;
  }

  get byteLength(): number {
    return this.#table.byteLength;
  }

  idsOf(block: LanePart["block"], adds = true): Int32Array {
    if (block.kind === "dictionary") return this.#idsOfCodes(block, adds);
    return adds ? this.#table.idsOf(block as never) : this.#table.find(block as never);
  }

  /** Looks up each entry once. Those that are new are added in the order of their first use, and only if used. */
  #idsOfCodes({ codes, entries }: DictionaryBlock, adds: boolean): Int32Array {
    const known = this.#table.find(entries).slice();
    if (adds && known.includes(-1)) {
      const fresh = firstUses(codes, known);
      const ids = this.idsOf(select(entries, Int32Array.from(fresh)) as typeof entries);
      for (let i = 0; i < ids.length; i++) known[fresh[i]!] = ids[i]!;
    }
    return selectIntegers(known, codes, this.#ids.take(codes.length));
  }
}

/** Numbers each field's values, and then pairs of numbers: of the fields so far, and of the next. */
class TupleLane implements LaneTable {
  readonly #fields: ValueTable[];
  readonly #prefixes: NumberTable[];
  readonly #pairs = new Scratch<Float64Array>(Float64Array);

  constructor(width: number, depth: number) {
    this.#fields = Array.from({ length: width }, () => new ValueTable(depth));
    this.#prefixes = Array.from({ length: width - 1 }, () => new NumberTable());
  }

  get size(): number {
    return (this.#prefixes.at(-1) ?? this.#fields[0]!).size;
  }

  get byteLength(): number {
    return [...this.#fields, ...this.#prefixes].reduce((sum, table) => sum + table.byteLength, 0);
  }

  idsOf(block: LanePart["block"], adds?: boolean): Int32Array {
    const [first, ...rest] = (block as ColumnBlock).columns.map((column, i) => this.#fields[i]!.idsOf(column, adds));
    return rest.reduce(
      (ids, more, i) => this.#prefixes[i]!.idsOf(pairUp(ids, more, this.#pairs.take(ids.length)), adds),
      first!,
    );
  }
}

/** The codes that are -1 in `known`, in the order of their first use. */
function firstUses(codes: Int32Array, known: Int32Array): number[] {
  const fresh: number[] = [];
  for (let i = 0; i < codes.length; i++) if (known[codes[i]!] === -1) known[codes[i]!] = -1 - fresh.push(codes[i]!);
  return fresh;
}

/**
 * Maps pairs of ids to single numbers, small pairs to small numbers (Rosenberg and Strong's pairing function). It is
 * exact for ids below 94 million, which is more than a table in memory holds.
 */
function pairUp(some: Int32Array, more: Int32Array, pairs: Float64Array): Float64Array {
  for (let i = 0; i < some.length; i++) {
    const difference = some[i]! - more[i]!;
    const larger = some[i]! - (difference & (difference >> 31));
    pairs[i] = (some[i]! | more[i]!) < 0 ? -1 : larger * (larger + 1) + difference;
  }
  return pairs;
}

/** The places at which the ids from `known` up to `size` first appear. */
export function firstPlaces(ids: Int32Array, known: number, size: number): Int32Array {
  const places = new Int32Array(size - known + 1);
  for (let i = 0, found = 0; found < size - known; i++) {
    places[found] = i;
    found += Number(ids[i] === known + found);
  }
  return places.subarray(0, -1);
}
