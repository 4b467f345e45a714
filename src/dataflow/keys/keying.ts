import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { compareKeys } from "../../../actors/keys/compare";
import { type Batch, itemsOf, numberBlock, select } from "../../formats/columns";
import { hashSlices } from "../../kernels/hash";
import { SliceTable } from "../../kernels/hash-table";
import { checkCallback } from "../engine/callbacks";
import { keyBytes } from "./key-bytes";

export interface KeyOptions<Key> {
  /** A number that is the same for equal keys, on every location. */
  hash?(key: Key): number;
  /** In place of comparing by value. Needs `hash`. */
  equals?(a: Key, b: Key): boolean;
}

export const KEY_OPTIONS = ["hash", "equals"];

/** Numbers distinct keys 0, 1, 2... in the order first seen. */
export interface KeyTable {
  /** The first of each set of equal keys, by id. */
  readonly keys: readonly unknown[];
  /** Not counting the keys. */
  readonly byteLength: number;
  /** Valid until the next call. */
  idsOf(keys: Batch): Int32Array;
}

/** What makes two keys the same. */
export interface Keying {
  hashes(keys: Batch): Int32Array;
  table(): KeyTable;
}

export const BY_VALUE: Keying = {
  hashes: (keys) => hashSlices(keyBytes(keys)),
  table: () => new ValueTable(),
};

export function keyingOf<Key>(call: string, { hash, equals }: KeyOptions<Key>): Keying {
  if (equals !== undefined) checkCallback(`${call}: equals`, equals);
  if (hash === undefined) {
    if (equals === undefined) return BY_VALUE;
    throw new ArgumentError(`${call}: equals needs a hash too, so that equal keys meet on one location`);
  }
  checkCallback(`${call}: hash`, hash);
  const hashes = (keys: Batch): Int32Array => {
    const codes = Float64Array.from(itemsOf(keys), (key) => {
      const code = hash(key as Key);
      if (typeof code === "number") return code;
      throw new ArgumentError(`${call}: hash must return a number; got ${show(code)} for ${show(key)}`);
    });
    return BY_VALUE.hashes(numberBlock(codes));
  };
  const same = (equals as Equals | undefined) ?? ((a, b) => compareKeys(a, b) === 0);
  return { hashes, table: () => new CustomTable(hashes, same) };
}

class ValueTable implements KeyTable {
  readonly keys: unknown[] = [];
  readonly #table = new SliceTable();

  get byteLength(): number {
    return this.#table.byteLength;
  }

  idsOf(keys: Batch): Int32Array {
    const added: number[] = [];
    const bytes = keyBytes(keys);
    const ids = this.#table.idsOf(bytes, added);
    if (added.length === 0) return ids;
    // Strings are made anew from their bytes: a word cut from a line would keep the whole line alive.
    const source = "kind" in bytes ? (bytes as Batch) : keys;
    for (const key of itemsOf(select(source, Int32Array.from(added)))) this.keys.push(key);
    return ids;
  }
}

type Equals = (a: unknown, b: unknown) => boolean;

class CustomTable implements KeyTable {
  readonly keys: unknown[] = [];
  readonly #hashes: Keying["hashes"];
  readonly #equals: Equals;
  /** The latest id with each hash, and for each id the one before it. */
  readonly #latest = new Map<number, number>();
  readonly #earlier: number[] = [];

  constructor(hashes: Keying["hashes"], equals: Equals) {
    this.#hashes = hashes;
    this.#equals = equals;
  }

  get byteLength(): number {
    return 64 * this.keys.length;
  }

  idsOf(batch: Batch): Int32Array {
    const keys = itemsOf(batch);
    return this.#hashes(batch).map((hash, index) => {
      const latest = this.#latest.get(hash) ?? -1;
      for (let id = latest; id >= 0; id = this.#earlier[id]!) if (this.#equals(this.keys[id], keys[index])) return id;
      this.#latest.set(hash, this.keys.length);
      this.#earlier.push(latest);
      return this.keys.push(keys[index]) - 1;
    });
  }
}
