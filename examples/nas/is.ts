// NAS IS, "integer sort": ten rounds that rank every key. Locations count their own keys, and add up the counts.
import type { Gang } from "paragang";
import { kernel } from "paragang/kernel";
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

const countKeys = kernel((counts: Int32Array, keys: Int32Array) => {
  for (let value = 0; value < counts.length; value++) counts[value] = 0;
  for (let i = 0; i < keys.length; i++) counts[keys[i]!]!++;
});

/** A value's rank is the number of keys that are smaller. */
const sumBefore = kernel((rankOf: Int32Array, totals: Int32Array) => {
  let sum = 0;
  for (let value = 0; value < rankOf.length; value++) {
    rankOf[value] = sum;
    sum = (sum + totals[value]!) | 0;
  }
});

/** Collective. Sends every key to the place that its rank gives it, and checks that all `total` are then in order. */
async function sortsByRank(gang: Gang, keys: Int32Array, counts: Int32Array, rankOf: Int32Array, total: number) {
  const next = rankOf.slice();
  // Equal keys keep the order of their locations.
  const upToHere = await gang.scan(counts, add);
  for (let value = 0; value < next.length; value++) next[value]! += upToHere[value]! - counts[value]!;
  const places = keys.map((key) => next[key]!++);

  const share = Math.ceil(total / gang.size);
  const sizes = new Int32Array(gang.size);
  for (const place of places) sizes[Math.floor(place / share)]! += 2;
  const parcels = Array.from(sizes, (size) => new Int32Array(size));
  for (let i = 0; i < keys.length; i++) {
    const owner = Math.floor(places[i]! / share);
    parcels[owner]![--sizes[owner]!] = keys[i]!;
    parcels[owner]![--sizes[owner]!] = places[i]! - owner * share;
  }
  const sorted = new Int32Array(Math.max(0, Math.min(share, total - gang.rank * share))).fill(-1);
  for (const pairs of await gang.allToAll(parcels)) {
    for (let i = 0; i < pairs.length; i += 2) sorted[pairs[i]!] = pairs[i + 1]!;
  }
  const lastKeys = await gang.allGather(sorted.at(-1) ?? 0);
  const ascending = sorted.every((key, i) => key >= (i > 0 ? sorted[i - 1]! : (lastKeys[gang.rank - 1] ?? 0)));
  return gang.allReduce(ascending, (a, b) => a && b);
}

/** Collective. The time covers the ten rounds: not making the keys, a first ranking to warm up, or the last check. */
export async function is(gang: Gang, problem: ProblemClass): Promise<Outcome> {
  const { keys: total, valueBits, indices, ranks, shift } = PUBLISHED[problem];
  const limit = 2 ** valueBits;
  const { start, end } = shareOf(gang, total);
  const keys = generateKeys(start, end, limit);
  const owns = (index: number) => index >= start && index < end;

  // The keys to be checked travel behind the counts, so that a round takes one collective.
  const counts = new Int32Array(limit + indices.length);
  const rankOf = new Int32Array(limit);

  /** Fills `rankOf`, and gives the keys at `indices`. */
  async function rankKeys(): Promise<Int32Array> {
    countKeys(counts, keys);
    for (const [i, index] of indices.entries()) if (owns(index)) counts[limit + i] = keys[index - start]!;
    const totals = await gang.allReduce(counts, add);
    sumBefore(rankOf, totals);
    return totals.subarray(limit);
  }
  await rankKeys();
  await gang.barrier();
  const started = performance.now();

  let passed = 0;
  for (let t = 1; t <= ROUNDS; t++) {
    if (owns(t)) keys[t - start] = t;
    if (owns(t + ROUNDS)) keys[t + ROUNDS - start] = limit - t;
    for (const [i, key] of (await rankKeys()).entries()) if (rankOf[key] === ranks[i]! + shift(t, i)) passed++;
  }
  const seconds = (performance.now() - started) / 1000;

  if (await sortsByRank(gang, keys, counts, rankOf, total)) passed++;
  return { verified: passed === CHECKS, seconds, detail: `${passed} of ${CHECKS} checks` };
}
