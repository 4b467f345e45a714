import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { type Batch, isColumns, itemsOf, numberBlock, pairBlock } from "../../formats/columns";
import type { BatchCallback } from "../callbacks/batch-callback";
import type { Stage } from "../engine/stage";
import { BY_VALUE, type Keying } from "./keying";

/** Gives a batch's keys, in its order. */
export type KeysOf = (batch: Batch) => Batch;

/** Stores and sends items together with their keys, so that a key stays the same even if its callback is random. */
export interface Keyed {
  attach(items: Batch): Batch;
  /** This and `itemsOf` take batches that `attach` has made. */
  readonly keysOf: KeysOf;
  itemsOf(stored: Batch): Batch;
}

export function keyedBy({ name, team }: Stage, key: BatchCallback, keying: Keying = BY_VALUE): Keyed {
  team.alike(key.isProjection ? "some fields" : "a computed one", `the key of ${name}`);
  const compute: KeysOf = (items) => keying.prepare(key.apply(items));
  // A key that is just some fields of its item need not be stored twice.
  if (key.isProjection) return { attach: (items) => items, keysOf: compute, itemsOf: (stored) => stored };
  if (keying === BY_VALUE) {
    return { attach: (items) => pairBlock(compute(items), items), keysOf: keysOfPairs, itemsOf: valuesOfPairs };
  }
  // Keys with a user's own equality may not be sendable. So we send their hashes, compute the keys again, and compare.
  return {
    attach: (items) => pairBlock(numberBlock(new Float64Array(keying.hashes(compute(items)))), items),
    keysOf(stored) {
      const [hashes, items] = unzip(stored);
      const [before, keys] = [itemsOf(hashes), compute(items)];
      if (keying.hashes(keys).every((hash, i) => hash === before[i])) return keys;
      throw unstableKey(name);
    },
    itemsOf: valuesOfPairs,
  };
}

export function unstableKey(name: string): Error {
  return new ArgumentError(`${name}: a key does not equal itself; key, hash and equals must be pure functions`);
}

/** The keys and the values of a batch of `[key, value]` pairs. */
export function unzip(batch: Batch): [keys: Batch, values: Batch] {
  if (isColumns(batch) && batch.names === undefined && batch.columns.length === 2) {
    return [batch.columns[0]!, batch.columns[1]!];
  }
  const pairs = itemsOf(batch);
  const keys: unknown[] = [];
  const values: unknown[] = [];
  for (let i = 0; i < pairs.length; i++) {
    const pair = pairs[i];
    if (!Array.isArray(pair) || pair.length !== 2) {
      throw new ArgumentError(`reducePair: every item must be a [key, value] pair; got ${show(pair)}`);
    }
    keys.push(pair[0]);
    values.push(pair[1]);
  }
  return [keys, values];
}

export const keysOfPairs: KeysOf = (batch) => unzip(batch)[0];

export const valuesOfPairs = (batch: Batch): Batch => unzip(batch)[1];
