import { ArgumentError } from "../../../actors/base/errors";
import { type Batch, eachItem, itemsOf } from "../../formats/columns";
import type { Stage } from "../engine/stage";
import { hashChoices, scatter } from "../exchange/scatter";
import type { Store } from "../storage/store";
import type { KeysOf } from "./extract";
import type { Keying } from "./keying";

/** The items of one key, in the dataset's order. A group larger than memory is read from disk at each iteration. */
export interface Group<T> extends Iterable<T> {
  readonly length: number;
}

/** Data that does not fit is cut into this many parts at a time. */
export const FAN_OUT = 16;
/** What a key takes in a table, with its arrays, if it has a single item. */
const KEY_BYTES = 160;

export const fitsInMemory = (stage: Stage, stores: readonly Store[]): boolean =>
  stores.reduce((sum, store) => sum + store.unpackedBytes + KEY_BYTES * store.length, 0) <= stage.budget.workingBytes;

export function storedGroup<T>(store: Store<T>): Group<T> {
  return { length: store.length, [Symbol.iterator]: () => eachItem<T>(store.blocks()) };
}

export type Cogroup = [key: unknown, groups: Group<unknown>[]];

/**
 * Local. Empties the stores, and yields each key with its group from every store. Stores that do not fit in memory
 * are cut by hash until they do. A group is valid until the next is asked for.
 */
export function* cogroup(stage: Stage, stores: Store[], keysOf: readonly KeysOf[], keying: Keying): Generator<Cogroup> {
  const pending = [{ stores, salt: 1 }];
  for (let task = pending.pop(); task !== undefined; task = pending.pop()) {
    const { stores, salt } = task;
    if (fitsInMemory(stage, stores)) {
      yield* groupInMemory(stores, keysOf, keying);
      continue;
    }
    // One key can be more than memory holds, and no hash would cut it. So a likely one is taken out as it is.
    const suspect = commonKey(stores, keysOf, keying);
    const parts = Array.from({ length: FAN_OUT + 1 }, () => stage.stores(stores.length));
    for (const [input, store] of stores.entries()) {
      const targets = parts.map((part) => part[input]!);
      for (const block of store.drain()) {
        const keys = keysOf[input]!(block);
        scatter(block, singleOut(suspect, keys, keying, hashChoices(keying.hashes(keys), FAN_OUT, salt)), targets);
      }
      for (const target of targets) target.end();
    }
    const alone = parts.pop()!;
    if (alone.every((store) => store.length === 0)) throw unstableKey(stage);
    yield [suspect, alone.map(storedGroup)];
    for (const store of alone) store.dispose();
    for (const part of parts) pending.push({ stores: part, salt: salt + 1 });
  }
}

function* groupInMemory(stores: readonly Store[], keysOf: readonly KeysOf[], keying: Keying): Generator<Cogroup> {
  const table = keying.table();
  const byStore = stores.map((store, input) => {
    const groups: (unknown[] | undefined)[] = [];
    for (const block of store.drain()) {
      const items = itemsOf(block);
      const ids = table.idsOf(keysOf[input]!(Array.isArray(items) ? items : block));
      while (groups.length < table.keys.length) groups.push(undefined);
      for (let i = 0; i < ids.length; i++) {
        const group = groups[ids[i]!];
        if (group === undefined) groups[ids[i]!] = [items[i]];
        else group.push(items[i]);
      }
    }
    return groups;
  });
  for (const [id, key] of table.keys.entries()) yield [key, byStore.map((groups) => groups[id] ?? [])];
}

/** The most frequent key in the first block of the largest store. */
function commonKey(stores: readonly Store[], keysOf: readonly KeysOf[], keying: Keying): unknown {
  const largest = stores.reduce((best, store, i) => (store.length > stores[best]!.length ? i : best), 0);
  const [block] = stores[largest]!.blocks();
  const table = keying.table();
  const counts = new Int32Array(block!.length);
  for (const id of table.idsOf(keysOf[largest]!(block!))) counts[id]!++;
  return table.keys[counts.indexOf(counts.reduce((a, b) => Math.max(a, b)))];
}

/** Changes the choice of every key that equals `key` to the part after the last. */
function singleOut(key: unknown, keys: Batch, keying: Keying, choices: Int32Array): Int32Array {
  const table = keying.table();
  table.idsOf([key]);
  const ids = table.idsOf(keys);
  for (let i = 0; i < ids.length; i++) if (ids[i] === 0) choices[i] = FAN_OUT;
  return choices;
}

function unstableKey(stage: Stage): Error {
  return new ArgumentError(`${stage.name}: a key does not equal itself; key, hash and equals must be pure functions`);
}
