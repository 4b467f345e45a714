import { exchange } from "../../../actors/team/exchange";
import type { Batch } from "../../formats/columns";
import { NumberTable } from "../../kernels/hash-numbers";
import type { Stage } from "../engine/stage";
import type { Store } from "../storage/store";
import { hashChoices } from "./scatter";

/** With this many buckets per item, about one key in eight shares its bucket. */
const BUCKETS_PER_ITEM = 8;
const MAX_BUCKETS = 1 << 24;
/** The memory that each bucket in use takes in the tables and lists here. */
const BUCKET_BYTES = 64;
const BUCKET_SALT = -1;
/**
 * A tally has one low bit for each input, set if that input has items in the bucket, and their count above those bits.
 */
const INPUT_BITS = 2;
const MAX_TALLY = 1 << 15;

/**
 * What a location tells a referee, the rank that decides where some buckets go: those that it uses, and their tallies.
 */
interface Report {
  readonly buckets: Int32Array;
  readonly tallies: Uint16Array;
}

/**
 * Collective. Finds for each key the location that has most items with it, or -1 if one of the `needed` inputs (of at
 * most two) has none, and returns a function from hashes to those ranks. Keys are known only by a bucket of their hash,
 * so this costs 10 bytes of messages per distinct key; keys that share a bucket travel together, which is only slower.
 */
export async function locateKeys(
  stage: Stage,
  stores: readonly Store[],
  hashers: readonly ((batch: Batch) => Int32Array)[],
  needed: readonly number[],
): Promise<(hashes: Int32Array) => Int32Array> {
  const items = stores.reduce((sum, store) => sum + store.length, 0);
  const room = stage.budget.workingBytes / BUCKET_BYTES;
  const all = await stage.team.agree({ items, room: items > room ? room : MAX_BUCKETS }, (some, more) => {
    return { items: some.items + more.items, room: Math.min(some.room, more.room) };
  });
  const bucketCount = Math.ceil(Math.min(BUCKETS_PER_ITEM * all.items + 1, MAX_BUCKETS, all.room));
  const bucketsOf = (hashes: Int32Array) => new Float64Array(hashChoices(hashes, bucketCount, BUCKET_SALT));

  const table = new NumberTable();
  const [buckets, tallies]: [number[], number[]] = [[], []];
  for (const [input, store] of stores.entries()) {
    for (const block of store.blocks()) {
      const found = bucketsOf(hashers[input]!(block));
      for (const [i, id] of table.idsOf(found).entries()) {
        const tally = tallies[id] ?? 0;
        buckets[id] = found[i]!;
        tallies[id] = (tally + (tally < MAX_TALLY ? 1 << INPUT_BITS : 0)) | (1 << input);
      }
    }
  }
  const byReferee = Map.groupBy(buckets.keys(), (id) => buckets[id]! % stage.size);
  const reports = new Map<number, Report>();
  for (const [referee, ids] of byReferee) {
    reports.set(referee, {
      buckets: Int32Array.from(ids, (id) => buckets[id]!),
      tallies: Uint16Array.from(ids, (id) => tallies[id]!),
    });
  }
  const verdicts = await exchange(stage.team, judge(stage, await exchange(stage.team, reports), needed));
  const owners = new Int32Array(buckets.length);
  for (const [referee, ids] of byReferee) for (const [i, id] of ids.entries()) owners[id] = verdicts.get(referee)![i]!;
  return (hashes) => table.idsOf(bucketsOf(hashes)).map((id) => owners[id]!);
}

/** The owner of each bucket in each report. */
function judge(stage: Stage, reports: Map<number, Report>, needed: readonly number[]): Map<number, Int32Array> {
  const table = new NumberTable();
  const count = reports.values().reduce((sum, { buckets }) => sum + buckets.length, 0);
  const [present, most, owners] = [new Uint8Array(count), new Uint16Array(count), new Int32Array(count)];
  const idsByRank = new Map<number, Int32Array>();
  // Ties go to the first rank asked, so each referee starts at its own to spread them.
  const turnOf = (rank: number) => (rank - stage.rank + stage.size) % stage.size;
  for (const [rank, { buckets, tallies }] of [...reports].sort(([a], [b]) => turnOf(a) - turnOf(b))) {
    const ids = table.idsOf(new Float64Array(buckets)).slice();
    idsByRank.set(rank, ids);
    for (const [i, id] of ids.entries()) {
      present[id]! |= tallies[i]! & ((1 << INPUT_BITS) - 1);
      if (tallies[i]! >> INPUT_BITS <= most[id]!) continue;
      most[id] = tallies[i]! >> INPUT_BITS;
      owners[id] = rank;
    }
  }
  const mask = needed.reduce((bits, input) => bits | (1 << input), 0);
  const ownerOf = (id: number) => ((present[id]! & mask) === mask ? owners[id]! : -1);
  return new Map(idsByRank.entries().map(([rank, ids]) => [rank, ids.map(ownerOf)]));
}
