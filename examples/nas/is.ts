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

/** Replaces each count by the sum of those before it. */
function countsToStarts(counts: Int32Array): Int32Array {
  for (let i = 0, total = 0; i < counts.length; i++) {
    const count = counts[i]!;
    counts[i] = total;
    total += count;
  }
  return counts;
}

/** Arrays that every round uses again. With fresh ones, page faults made two locations slower than one. */
interface Workspace {
  readonly grouped: Int32Array;
  readonly counts: Int32Array;
  incoming: Int32Array;
}

/** Collective. Gives location r the buckets `cuts[r]..cuts[r + 1]`, which lie at `startsOf[source]` in each `grouped`. */
async function exchange(gang: Gang, work: Workspace, startsOf: Int32Array[], cuts: number[]): Promise<Int32Array[]> {
  const bounds = (from: number, to: number) => [startsOf[from]![cuts[to]!]!, startsOf[from]![cuts[to + 1]!]!] as const;
  const others = [...startsOf.keys()].filter((rank) => rank !== gang.rank);
  const lengths = others.map((source) => bounds(source, gang.rank)).map(([start, end]) => end - start);
  const total = lengths.reduce(add, 0);
  if (total > work.incoming.length) work.incoming = new Int32Array(total + (total >> 3));

  let filled = 0;
  const receives = others.map((source, index) => {
    filled += lengths[index]!;
    return gang.recv(source, { into: work.incoming.subarray(filled - lengths[index]!, filled) });
  });
  // Keys land in place only if their receive is posted before they arrive.
  await gang.barrier();
  const sends = others.map((rank) => gang.send(rank, work.grouped.subarray(...bounds(gang.rank, rank))));
  await Promise.all([...sends, ...receives]);
  return [work.grouped.subarray(...bounds(gang.rank, gang.rank)), work.incoming.subarray(0, total)];
}

/** Collective. This location's range of values, its keys, and the rank `before + starts[value - first]` of each value. */
async function rankKeys(gang: Gang, keys: Int32Array, valueBits: number, work: Workspace) {
  const shift = valueBits - BUCKET_BITS;
  const myStarts = new Int32Array(BUCKETS + 1);
  countKeys(keys, shift, 0, myStarts);
  placeKeys(keys, shift, 0, countsToStarts(myStarts).slice(), work.grouped);

  // The buckets are cut into runs with about equally many keys.
  const startsOf = await gang.allGather<Int32Array>(myStarts);
  const allStarts = myStarts.map((_, bucket) => startsOf.reduce((sum, starts) => sum + starts[bucket]!, 0));
  const firstBucket = (rank: number) => allStarts.findIndex((at) => at >= (allStarts[BUCKETS]! * rank) / gang.size);
  const cuts = [...Array.from({ length: gang.size }, (_, rank) => firstBucket(rank)), BUCKETS];
  const parts = await exchange(gang, work, startsOf, cuts);

  const first = cuts[gang.rank]! << shift;
  const end = cuts[gang.rank + 1]! << shift;
  const counts = work.counts.subarray(0, end - first + 1).fill(0);
  for (const part of parts) countKeys(part, 0, first, counts);
  return { parts, first, end, before: allStarts[cuts[gang.rank]!]!, starts: countsToStarts(counts) };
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

/** Collective. The time covers the ten rounds: not making the keys, a first ranking to warm up, or the last check. */
export async function is(gang: Gang, problem: ProblemClass): Promise<Outcome> {
  const { keys: total, valueBits, indices, ranks, shift } = PUBLISHED[problem];
  const { start, end } = shareOf(gang, total);
  const keys = generateKeys(start, end, 2 ** valueBits);
  const work = { grouped: keys.slice(), counts: new Int32Array(2 ** valueBits + 1), incoming: new Int32Array(0) };
  const owns = (index: number) => index >= start && index < end;
  await rankKeys(gang, keys, valueBits, work);
  await gang.barrier();
  const started = performance.now();

  let myPassed = 0;
  let ranking!: Awaited<ReturnType<typeof rankKeys>>;
  for (let t = 1; t <= ROUNDS; t++) {
    if (owns(t)) keys[t - start] = t;
    if (owns(t + ROUNDS)) keys[t + ROUNDS - start] = 2 ** valueBits - t;
    const myProbes = Int32Array.from(indices, (index) => (owns(index) ? keys[index - start]! : 0));
    const probes = await gang.allReduce(myProbes, add);
    ranking = await rankKeys(gang, keys, valueBits, work);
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
