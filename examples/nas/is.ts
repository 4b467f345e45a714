// NAS IS, "integer sort": ten rounds that rank every key. Keys travel to the location that owns their range of values.
import type { Gang } from "paragang";
import { add, type Outcome, type ProblemClass, shareOf } from "./kernel";
import { NasRandom } from "./random";

/** In round t, the key at `indices[i]` has the rank `ranks[i] + shift(t, i)`. */
const PUBLISHED = {
  S: {
    keys: 2 ** 16,
    valueBits: 11,
    indices: [48427, 17148, 23627, 62548, 4431],
    ranks: [0, 18, 346, 64917, 65463],
    shift: (t: number, i: number) => (i < 3 ? t : -t),
  },
  W: {
    keys: 2 ** 20,
    valueBits: 16,
    indices: [357773, 934767, 875723, 898999, 404505],
    ranks: [1249, 11698, 1039987, 1043896, 1048018],
    shift: (t: number, i: number) => (i < 2 ? t - 2 : -t),
  },
  A: {
    keys: 2 ** 23,
    valueBits: 19,
    indices: [2112377, 662041, 5336171, 3642833, 4250760],
    ranks: [104, 17523, 123928, 8288932, 8388264],
    shift: (t: number, i: number) => (i < 3 ? t - 1 : 1 - t),
  },
};
const SEED = 314159265;
const ROUNDS = 10;
const CHECKS = 5 * ROUNDS + 1;
const BUCKET_BITS = 8;
const BUCKETS = 2 ** BUCKET_BITS;

function generateKeys(start: number, end: number, limit: number): Int32Array {
  const random = new NasRandom(SEED, 4 * start);
  const keys = new Int32Array(end - start);
  const four = new Float64Array(4);
  for (let i = 0; i < keys.length; i++) {
    random.fill(four, 4);
    keys[i] = (limit / 4) * (four[0]! + four[1]! + four[2]! + four[3]!);
  }
  return keys;
}

/** Counts each key in `counts[(key >> shift) - first]`. */
function countKeys(keys: Int32Array, shift: number, first: number, counts: Int32Array): void {
  for (let i = 0; i < keys.length; i++) counts[(keys[i]! >> shift) - first]!++;
}

/** Writes each key to `out` at `next[(key >> shift) - first]`, which then advances. */
function placeKeys(keys: Int32Array, shift: number, first: number, next: Int32Array, out: Int32Array): void {
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i]!;
    out[next[(key >> shift) - first]!++] = key;
  }
}

/** Where each count's items start, with the total last. */
function startsOf(counts: Int32Array): Int32Array {
  const starts = new Int32Array(counts.length + 1);
  for (let i = 0; i < counts.length; i++) starts[i + 1] = starts[i]! + counts[i]!;
  return starts;
}

/** Collective. This location's range of values, its keys, and the rank `before + starts[value - first]` of each value. */
async function rankKeys(gang: Gang, keys: Int32Array, valueBits: number, grouped: Int32Array) {
  const shift = valueBits - BUCKET_BITS;
  const bucketSizes = new Int32Array(BUCKETS);
  countKeys(keys, shift, 0, bucketSizes);
  const myStarts = startsOf(bucketSizes);
  placeKeys(keys, shift, 0, myStarts.slice(), grouped);

  // Location r takes the buckets cuts[r]..cuts[r + 1], so that each gets about as many keys.
  const allStarts = startsOf(await gang.allReduce(bucketSizes, add));
  const firstBucket = (rank: number) => allStarts.findIndex((at) => at >= (allStarts[BUCKETS]! * rank) / gang.size);
  const cuts = [...Array.from({ length: gang.size }, (_, rank) => firstBucket(rank)), BUCKETS];
  const outgoing = cuts.slice(1).map((cut, rank) => grouped.subarray(myStarts[cuts[rank]!], myStarts[cut]));
  // This location's own part need not travel, so it need not be copied.
  const [own] = outgoing.splice(gang.rank, 1, new Int32Array(0));
  const parts = [own!, ...(await gang.allToAll(outgoing))];

  const first = cuts[gang.rank]! << shift;
  const counts = new Int32Array((cuts[gang.rank + 1]! << shift) - first);
  for (const part of parts) countKeys(part, 0, first, counts);
  return { parts, first, end: first + counts.length, before: allStarts[cuts[gang.rank]!]!, starts: startsOf(counts) };
}

/** Collective. Puts every key where its rank says, and checks that all `total` are then in order. */
async function sortsByRank(gang: Gang, ranking: Awaited<ReturnType<typeof rankKeys>>, total: number) {
  const sorted = new Int32Array(ranking.starts.at(-1)!).fill(-1);
  for (const part of ranking.parts) placeKeys(part, 0, ranking.first, ranking.starts, sorted);
  let ascending = true;
  for (let i = 1; i < sorted.length; i++) ascending &&= sorted[i - 1]! <= sorted[i]!;
  const runs = await gang.allGather({ ascending, length: sorted.length, ends: [sorted[0]!, sorted.at(-1)!] });
  const ends = runs.filter((run) => run.length > 0).flatMap((run) => run.ends);
  return (
    runs.every((run) => run.ascending) &&
    runs.map((run) => run.length).reduce(add) === total &&
    ends.every((value, i) => value >= (ends[i - 1] ?? 0))
  );
}

/** Collective. As in NASA's version, the time covers the ten rounds, without making the keys or the last check. */
export async function is(gang: Gang, problem: ProblemClass): Promise<Outcome> {
  const { keys: total, valueBits, indices, ranks, shift } = PUBLISHED[problem];
  const { start, end } = shareOf(gang, total);
  const keys = generateKeys(start, end, 2 ** valueBits);
  const grouped = new Int32Array(keys.length).fill(0);
  const owns = (index: number) => index >= start && index < end;
  await gang.barrier();
  const started = performance.now();

  let myPassed = 0;
  let ranking!: Awaited<ReturnType<typeof rankKeys>>;
  for (let t = 1; t <= ROUNDS; t++) {
    if (owns(t)) keys[t - start] = t;
    if (owns(t + ROUNDS)) keys[t + ROUNDS - start] = 2 ** valueBits - t;
    const myProbes = Int32Array.from(indices, (index) => (owns(index) ? keys[index - start]! : 0));
    const probes = await gang.allReduce(myProbes, add);
    ranking = await rankKeys(gang, keys, valueBits, grouped);
    for (const [i, value] of probes.entries()) {
      if (value < ranking.first || value >= ranking.end) continue;
      if (ranking.before + ranking.starts[value - ranking.first]! === ranks[i]! + shift(t, i)) myPassed++;
    }
  }
  let passed = await gang.allReduce(myPassed, add);
  const seconds = (performance.now() - started) / 1000;

  if (await sortsByRank(gang, ranking, total)) passed++;
  return { verified: passed === CHECKS, seconds, detail: `${passed} of ${CHECKS} checks` };
}
