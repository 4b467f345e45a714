// NAS IS, "integer sort": ten rounds that rank every key. Locations count their own keys, and add up the counts.
import type { Gang } from "paragang";
import { DTensor } from "paragang/containers";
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
/** Values go to the locations in buckets of this many. */
const BUCKET = 64;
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

/** `counts` has a row for each location. Gives each value the sum of all counts of lower ones, and returns the total. */
const sumBefore = kernel((before: Int32Array, counts: Int32Array, rows: number) => {
  let total = 0;
  for (let value = 0; value < before.length; value++) {
    before[value] = total;
    for (let row = 0; row < rows; row++) total = (total + counts[row * before.length + value]!) | 0;
  }
  return total;
});

/** Collective. Sends every key to the place that its rank gives it, and checks that all `total` are then in order. */
async function sortsByRank(gang: Gang, keys: Int32Array, counts: Int32Array, ownRanks: Int32Array, total: number) {
  const next = new Int32Array(Bun.concatArrayBuffers(await gang.allGather(ownRanks)));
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

  // A location counts its keys in its own slab. Cut the other way, the tensor gives it all counts of a range of values.
  using counts = DTensor.filled(gang, [gang.size, limit / BUCKET, BUCKET], 0, { type: Int32Array });
  using byValue = await counts.redistribute({ axes: [1] });
  const first = BUCKET * byValue.localIndices[1]!.start;
  const before = new Int32Array(BUCKET * byValue.localIndices[1]!.size);

  /** The rank of a value in this location's range is the result plus `before[value - first]`. */
  async function rankKeys(): Promise<number> {
    countKeys(counts.local, keys);
    await counts.redistribute({ out: byValue });
    const own = sumBefore(before, byValue.local, gang.size);
    return (await gang.scan(own, add)) - own;
  }
  let below = await rankKeys();
  await gang.barrier();
  const started = performance.now();

  let myPassed = 0;
  for (let t = 1; t <= ROUNDS; t++) {
    if (owns(t)) keys[t - start] = t;
    if (owns(t + ROUNDS)) keys[t + ROUNDS - start] = limit - t;
    below = await rankKeys();
    const myProbes = Int32Array.from(indices, (index) => (owns(index) ? keys[index - start]! : 0));
    for (const [i, value] of (await gang.allReduce(myProbes, add)).entries()) {
      const isMine = value >= first && value < first + before.length;
      if (isMine && below + before[value - first]! === ranks[i]! + shift(t, i)) myPassed++;
    }
  }
  let passed = await gang.allReduce(myPassed, add);
  const seconds = (performance.now() - started) / 1000;

  const ownRanks = before.map((rank) => below + rank);
  if (await sortsByRank(gang, keys, counts.local, ownRanks, total)) passed++;
  return { verified: passed === CHECKS, seconds, detail: `${passed} of ${CHECKS} checks` };
}
