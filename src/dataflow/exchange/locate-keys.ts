import type { Batch } from "../../formats/columns";
import type { Stage } from "../engine/stage";
import type { Store } from "../storage/store";
import { evenSpan } from "./rearrange";
import { hashChoices } from "./scatter";

/** With this many buckets per item, about one key in eight shares its bucket. */
const BUCKETS_PER_ITEM = 8;
const MAX_BUCKETS = 1 << 24;
const BUCKET_SALT = -1;
/** A tally is a count above one bit per input that says "I have some". */
const INPUT_BITS = 2;
const MAX_TALLY = 1 << 15;

/** The buckets that a location uses in one referee's span, and its tally for each. */
interface Report {
  readonly buckets: Int32Array;
  readonly tallies: Uint16Array;
}

/**
 * Collective. Finds for each key the location that has most items with it, or -1 if one of the (at most two) inputs
 * has none, and returns a function from hashes to those ranks. Keys are known only by a bucket of their hash, so this
 * costs 10 bytes of messages per distinct key; keys that share a bucket travel together, which is only slower.
 */
export async function locateKeys(
  stage: Stage,
  stores: readonly Store[],
  hashers: readonly ((batch: Batch) => Int32Array)[],
): Promise<(hashes: Int32Array) => Int32Array> {
  const items = stores.reduce((sum, store) => sum + store.length, 0);
  const all = await stage.share({ items, room: stage.budget.workingBytes / 16 });
  const wanted = BUCKETS_PER_ITEM * all.reduce((sum, each) => sum + each.items, 1);
  const bucketCount = Math.ceil(Math.min(wanted, MAX_BUCKETS, ...all.map((each) => each.room)));
  const bucketsOf = (hashes: Int32Array) => hashChoices(hashes, bucketCount, BUCKET_SALT);

  const tallies = new Uint16Array(bucketCount);
  for (const [input, store] of stores.entries()) {
    for (const block of store.blocks()) {
      for (const bucket of bucketsOf(hashers[input]!(block))) {
        tallies[bucket] = (tallies[bucket]! + (tallies[bucket]! < MAX_TALLY ? 1 << INPUT_BITS : 0)) | (1 << input);
      }
    }
  }
  const reports = all.map((_, referee): Report => {
    const { start, end } = evenSpan(bucketCount, referee, stage.size);
    const used: number[] = [];
    for (let bucket = start; bucket < end; bucket++) if (tallies[bucket] !== 0) used.push(bucket);
    return { buckets: Int32Array.from(used), tallies: Uint16Array.from(used, (bucket) => tallies[bucket]!) };
  });

  await stage.agree();
  const verdicts = await stage.gang.allToAll(
    judge(stage, await stage.gang.allToAll(reports), bucketCount, stores.length),
  );
  const owners = new Int32Array(bucketCount);
  for (const [referee, { buckets }] of reports.entries()) {
    for (let i = 0; i < buckets.length; i++) owners[buckets[i]!] = verdicts[referee]![i]!;
  }
  return (hashes) => bucketsOf(hashes).map((bucket) => owners[bucket]!);
}

/** The owner of each bucket in each report. */
function judge(stage: Stage, reports: readonly Report[], bucketCount: number, inputs: number): Int32Array[] {
  const { start, end } = evenSpan(bucketCount, stage.rank, stage.size);
  const present = new Uint8Array(end - start);
  const most = new Uint16Array(end - start);
  const owners = new Int32Array(end - start);
  // Ties go to the first rank asked, so each referee starts at its own to spread them.
  for (let turn = 0; turn < stage.size; turn++) {
    const rank = (stage.rank + turn) % stage.size;
    const { buckets, tallies } = reports[rank]!;
    for (let i = 0; i < buckets.length; i++) {
      const at = buckets[i]! - start;
      const count = tallies[i]! >> INPUT_BITS;
      present[at]! |= tallies[i]! & ((1 << INPUT_BITS) - 1);
      if (count <= most[at]!) continue;
      most[at] = count;
      owners[at] = rank;
    }
  }
  const everyInput = (1 << inputs) - 1;
  return reports.map(({ buckets }) => {
    return buckets.map((bucket) => (present[bucket - start] === everyInput ? owners[bucket - start]! : -1));
  });
}
