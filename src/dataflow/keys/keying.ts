import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { spellKey } from "../../../actors/keys/hash";
import { type Batch, bytesOfBatch, itemsOf, numberBlock } from "../../formats/columns";
import { checkCallback, guarded, guardFor } from "../callbacks/checks";
import { hashKeys } from "./hash-keys";
import { packKeys } from "./lanes";
import { type KeyTable, ValueTable } from "./value-table";

export interface KeyOptions<Key> {
  /** A number that is the same for equal keys, on every location. */
  hash?(key: Key): number;
  /** In place of comparing by value. Needs `hash`. */
  equals?(a: Key, b: Key): boolean;
}

export const KEY_OPTIONS = ["hash", "equals"];

/** What makes two keys the same. */
export interface Keying {
  /** Converts keys to the form that is quickest to hash and to look up. */
  prepare(keys: Batch): Batch;
  hashes(keys: Batch): Int32Array;
  table(): KeyTable;
}

export const BY_VALUE: Keying = { prepare: packKeys, hashes: (keys) => hashKeys(keys), table: () => new ValueTable() };

export function keyingOf<Key>(call: string, { hash, equals }: KeyOptions<Key>): Keying {
  const same = equals === undefined ? isEqual : guarded(`${call}: equals`, equals as Equals);
  if (hash === undefined) {
    if (equals === undefined) return BY_VALUE;
    throw new ArgumentError(`${call}: equals needs a hash too, so that equal keys meet on one location`);
  }
  checkCallback(`${call}: hash`, hash);
  const hashes = (keys: Batch): Int32Array => {
    const codes = Float64Array.from(itemsOf(keys), (key) => {
      const code = hash(key as Key);
      if (typeof code === "number") return code;
      guardFor(`${call}: hash`)(code);
      throw new ArgumentError(`${call}: hash must return a number; got ${show(code)} for ${show(key)}`);
    });
    return hashKeys(numberBlock(codes));
  };
  return { prepare: (keys) => keys, hashes, table: () => new CustomTable(hashes, same) };
}

type Equals = (a: unknown, b: unknown) => boolean;

const isEqual: Equals = (a, b) => a === b || spellKey(a) === spellKey(b);

class CustomTable implements KeyTable {
  byteLength = 0;
  readonly #keys: unknown[] = [];
  readonly #hashes: Keying["hashes"];
  readonly #equals: Equals;
  /**
   * Keys with equal hashes form a linked list: this has the newest id for each hash, and the next field each id's
   * predecessor.
   */
  readonly #latest = new Map<number, number>();
  readonly #earlier: number[] = [];

  constructor(hashes: Keying["hashes"], equals: Equals) {
    this.#hashes = hashes;
    this.#equals = equals;
  }

  get size(): number {
    return this.#keys.length;
  }

  idsOf(batch: Batch, adds = true): Int32Array {
    const keys = itemsOf(batch);
    const entryBytes = 64 + bytesOfBatch(batch) / batch.length;
    return this.#hashes(batch).map((hash, index) => {
      const latest = this.#latest.get(hash) ?? -1;
      for (let id = latest; id >= 0; id = this.#earlier[id]!) if (this.#equals(this.#keys[id], keys[index])) return id;
      if (!adds) return -1;
      this.byteLength += entryBytes;
      this.#latest.set(hash, this.size);
      this.#earlier.push(latest);
      return this.#keys.push(keys[index]) - 1;
    });
  }
}
