import { arrayOf, type Batch, decoded, eachItem, itemAt, itemsOf, select } from "../../formats/columns";
import type { Stage } from "../engine/stage";
import { cutUp, FAN_OUT, hashChoices } from "../exchange/scatter";
import type { Store } from "../storage/store";
import { type Keyed, unstableKey } from "./keyed";
import type { Keying } from "./keying";
import { firstPlaces } from "./value-table";

/** The items of one key, in the dataset's order. A group larger than memory is read from disk at each iteration. */
export interface Group<T> extends Iterable<T> {
  readonly length: number;
}

/** The bytes that a key with a single item takes in a table, with its arrays. */
const KEY_BYTES = 160;

export function storedGroup(store: Store, itemsIn: Keyed["itemsOf"]): Group<unknown> {
  return { length: store.length, [Symbol.iterator]: () => eachItem(store.blocks().map(itemsIn)) };
}

export type KeyGroup = [key: unknown, group: Group<unknown>];

/**
 * Local. Empties the store, and yields each key with its group. A store that does not fit in memory is cut by hash
 * until its parts do. A group is valid until the next is asked for.
 */
export function* groupsOf(stage: Stage, whole: Store, keyed: Keyed, keying: Keying): Generator<KeyGroup> {
  const pending = [{ store: whole, salt: 1 }];
  for (let task = pending.pop(); task !== undefined; task = pending.pop()) {
    const { store, salt } = task;
    if (store.unpackedBytes + KEY_BYTES * store.length <= stage.budget.workingBytes) {
      yield* groupInMemory(store, keyed, keying);
      continue;
    }
    // No hash can split a single key that has more items than memory holds. So the commonest key gets a part of its
    // own.
    const suspect = commonKey(store, keyed, keying);
    const table = keying.table();
    table.idsOf([suspect]);
    const parts = cutUp(stage, store, FAN_OUT + 1, (block) => {
      const keys = keyed.keysOf(block);
      const ids = table.idsOf(keys, false);
      return hashChoices(keying.hashes(keys), FAN_OUT, salt).map((choice, i) => (ids[i] === 0 ? FAN_OUT : choice));
    });
    const alone = parts.pop()!;
    if (alone.length === 0) throw unstableKey(stage.name);
    yield [suspect, storedGroup(alone, keyed.itemsOf)];
    alone.dispose();
    for (const part of parts) pending.push({ store: part, salt: salt + 1 });
  }
}

function* groupInMemory(store: Store, keyed: Keyed, keying: Keying): Generator<KeyGroup> {
  const table = keying.table();
  const keys: unknown[] = [];
  const groups: unknown[][] = [];
  for (const block of store.drain().map<Batch>(decoded)) {
    const batchKeys = keyed.keysOf(block);
    const ids = table.idsOf(batchKeys);
    for (const key of arrayOf(select(batchKeys, firstPlaces(ids, keys.length, table.size)))) keys.push(key);
    const items = itemsOf(keyed.itemsOf(block));
    for (let i = 0; i < ids.length; i++) {
      if (ids[i] === groups.length) groups.push([items[i]]);
      else groups[ids[i]!]!.push(items[i]);
    }
  }
  for (const [id, key] of keys.entries()) yield [key, groups[id]!];
}

/** The most frequent key in the first block. */
function commonKey(store: Store, keyed: Keyed, keying: Keying): unknown {
  const [block] = store.blocks();
  const keys = keyed.keysOf(block!);
  const ids = keying.table().idsOf(keys);
  const counts = new Int32Array(ids.length);
  for (const id of ids) counts[id]!++;
  return itemAt(keys, ids.indexOf(counts.indexOf(counts.reduce((a, b) => Math.max(a, b)))));
}
