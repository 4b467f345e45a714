import { type Batch, type Block, bytesOfBatch, decoded, decodedBytes, select } from "../../formats/columns";
import type { BatchCallback } from "../callbacks/batch-callback";
import type { Stage } from "../engine/stage";
import { cutUp, FAN_OUT, hashChoices } from "../exchange/scatter";
import type { Keyed } from "../keys/keyed";
import type { Keying } from "../keys/keying";
import type { Store } from "../storage/store";
import { JoinTable } from "./join-table";

export interface JoinSide extends Keyed {
  /** Which argument of the callback its items are. */
  readonly position: number;
  /** Whether an item with no partner still gives a result. */
  readonly keepsLone: boolean;
}

export interface Join {
  readonly stage: Stage;
  readonly sides: readonly JoinSide[];
  readonly keying: Keying;
  readonly combine: BatchCallback;
}

/** What the index of a table takes for each item, at most. */
const INDEX_BYTES = 56;
const MAX_BATCH_PAIRS = 8192;

/** About what a table of a store's items takes. */
export const tableBytes = (store: Store): number => store.decodedBytes + INDEX_BYTES * store.length;

/**
 * Local. Empties the two stores, and yields the results. It makes a table of the smaller, and streams the other past
 * it. If even the smaller does not fit, both are cut by hash, for as long as that makes them smaller.
 */
export function* joinLocally(join: Join, stores: readonly Store[], cut = 1, before = Infinity): Generator<Batch> {
  const { stage, sides, keying } = join;
  const small = tableBytes(stores[0]!) < tableBytes(stores[1]!) ? 0 : 1;
  const bytes = tableBytes(stores[small]!);
  if (bytes <= stage.budget.workingBytes || bytes > 0.9 * before) {
    yield* streamPast(join, sides[small]!, stores[small]!, sides[1 - small]!, stores[1 - small]!);
    return;
  }
  const count = Math.min(4 * FAN_OUT, Math.ceil((2 * bytes) / stage.budget.workingBytes));
  const [lefts, rights] = stores.map((store, position) => {
    return cutUp(stage, store, count, (block) =>
      hashChoices(keying.hashes(sides[position]!.keysOf(block)), count, cut),
    );
  });
  for (let part = 0; part < count; part++) yield* joinLocally(join, [lefts![part]!, rights![part]!], cut + 1, bytes);
}

/**
 * If cutting by hash left the table's side too large, it has few distinct keys. It is then loaded a part at a time, and
 * the other side is read again for each part.
 */
function* streamPast(join: Join, held: JoinSide, heldStore: Store, streamed: JoinSide, store: Store): Generator<Batch> {
  const { stage, keying, combine } = join;
  const results = (ours: Batch, theirs: Batch) => {
    return held.position === 0 ? combine.apply(ours, theirs) : combine.apply(theirs, ours);
  };
  const nobody = (count: number) => new Array<undefined>(count).fill(undefined);
  const mostPairs = (bytes: number) => Math.ceil(Math.min(MAX_BATCH_PAIRS, (2 * stage.budget.blockBytes) / bytes));
  /** By block, which streamed items have met a partner. */
  const matched: Uint8Array[] = [];
  do {
    const table = new JoinTable(nextPart(heldStore, stage.budget.workingBytes), held, keying);
    const isLast = heldStore.length === 0;
    let turn = 0;
    for (const block of (isLast ? store.drain() : store.blocks()).map<Batch>(decoded)) {
      const items = streamed.itemsOf(block);
      const ids = table.find(streamed.keysOf(block));
      const most = mostPairs(table.itemBytes + bytesOfBatch(items) / items.length);
      for (const { rows, places } of table.matches(ids, most)) {
        yield results(select(table.items, rows), places === undefined ? items : select(items, places));
      }
      if (!streamed.keepsLone) continue;
      const flags = matched[turn] ?? new Uint8Array(ids.length);
      for (let i = 0; i < ids.length; i++) flags[i]! |= Number(ids[i]! >= 0);
      if (!isLast) matched[turn] = flags;
      else if (flags.includes(0)) {
        const lone = select(items, placesOfZeros(flags));
        yield results(nobody(lone.length), lone);
      }
      turn++;
    }
    const lone = held.keepsLone ? placesOfZeros(table.matchedRows()) : new Int32Array(0);
    for (let from = 0, most = mostPairs(table.itemBytes); from < lone.length; from += most) {
      const items = select(table.items, lone.subarray(from, from + most));
      yield results(items, nobody(items.length));
    }
    stage.budget.collector.released(table.byteLength);
  } while (heldStore.length > 0);
}

function nextPart(store: Store, room: number): Block[] {
  const blocks: Block[] = [];
  let bytes = 0;
  for (const block of store.drain()) {
    blocks.push(block);
    bytes += decodedBytes(block) + INDEX_BYTES * block.length;
    if (bytes > room) break;
  }
  return blocks;
}

function placesOfZeros(flags: Uint8Array): Int32Array {
  const places: number[] = [];
  for (let i = 0; i < flags.length; i++) if (flags[i] === 0) places.push(i);
  return Int32Array.from(places);
}
