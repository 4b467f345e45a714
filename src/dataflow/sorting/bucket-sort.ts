import { exchangeAndAgree } from "../../../actors/team/exchange";
import { Neighbours } from "../../../actors/team/neighbours";
import { isNumbers, type NumberBlock } from "../../formats/columns";
import { allocateToFill } from "../../kernels/allocate";
import { NumberSorter } from "../../kernels/sort-numbers";
import type { Stage } from "../engine/stage";
import type { Ordering } from "./ordering";
import { MAX_RANGES, type Sampler } from "./sampler";
import { isSortedByValue } from "./sort-batches";

const BUCKETS_PER_RANK = 512;
/** With fewer items per location than this, the histogram costs more than it saves. */
const MIN_SHARE = 8 * BUCKETS_PER_RANK;
const MAX_IMBALANCE = 1.1;
const ROUND_ITEMS = 1 << 18;

/** Equal stretches of the number line. The first and the last also take what lies beyond, and NaN. */
interface Buckets {
  readonly count: number;
  readonly least: number;
  readonly scale: number;
}

/**
 * Collective. A shortcut for numbers that fit in memory and spread well: one histogram gives each its location and
 * its place there, so it is written once, where the sample sort copies it three times. Returns this location's
 * sorted share, or `undefined` on all locations if the shortcut does not apply. Leaves the sampler's store as it is.
 */
export async function bucketSort(
  stage: Stage,
  sampler: Sampler,
  ordering: Ordering,
): Promise<Float64Array | undefined> {
  const { store } = sampler;
  const buckets = await agreeOnBuckets(stage, sampler, ordering);
  if (buckets === undefined) return undefined;

  // The extra entry at the end counts the items that rule this shortcut out.
  const own = new Int32Array(buckets.count + 1);
  for (const block of store.blocks()) {
    if (isNumbers(block)) countInto(own, block.values, buckets);
    else own[buckets.count]!++;
  }
  const histogram = await stage.gang.allReduce(Float64Array.from(own), (a, b) => a + b);
  const owners = histogram[buckets.count] === 0 ? dealOut(histogram.subarray(0, -1), stage.size) : undefined;
  if (owners === undefined) return undefined;

  const sizes = histogram.filter((_, bucket) => owners[bucket] === stage.rank);
  const mine = await deliver(stage, store.blocks() as Iterator<NumberBlock>, buckets, owners, sizes);
  const sorter = new NumberSorter();
  let agrees = true;
  let start = 0;
  for (const size of sizes) {
    sorter.sort(mine, undefined, start, start + size);
    // Check that the comparator agrees with the order by value, while the bucket is still in the cache.
    agrees &&= ordering.direction > 0 || isSortedByValue(mine.subarray(Math.max(0, start - 1), start + size), ordering);
    start += size;
  }
  if (ordering.direction > 0) return mine;

  const before = await stage.gang.exclusiveScan(mine.at(-1)!, (_, later) => later, mine[0]!);
  agrees &&= isSortedByValue(Float64Array.of(before, mine[0]!), ordering);
  return (await stage.team.agree(agrees, (some, other) => some && other)) ? mine : undefined;
}

async function agreeOnBuckets(stage: Stage, { samples, store }: Sampler, ordering: Ordering) {
  if (ordering.hasKeys || ordering.algorithm !== undefined || ordering.direction < 0 || stage.size > MAX_RANGES)
    return undefined;
  const areNumbers = samples.every(({ key }) => typeof key === "number");
  const keys = Float64Array.from(areNumbers ? samples : [], ({ key }) => key as number).sort();
  const finite = keys.filter(Number.isFinite);
  const own = {
    isPromising: areNumbers && store.length < 2 ** 31 && (ordering.direction > 0 || isSortedByValue(keys, ordering)),
    length: store.length,
    room: stage.budget.workingBytes / 8,
    least: finite[0] ?? Infinity,
    greatest: finite.at(-1) ?? -Infinity,
  };
  const { isPromising, length, room, least, greatest } = await stage.team.agree(own, (some, more) => ({
    isPromising: some.isPromising && more.isPromising,
    length: some.length + more.length,
    room: Math.min(some.room, more.room),
    least: Math.min(some.least, more.least),
    greatest: Math.max(some.greatest, more.greatest),
  }));
  const share = length / stage.size;
  const count = BUCKETS_PER_RANK * stage.size;
  const scale = count / (greatest - least);
  const applies = isPromising && share * MAX_IMBALANCE <= room;
  return applies && share >= MIN_SHARE && scale > 0 && scale < Infinity ? { count, least, scale } : undefined;
}

function bucketOf(key: number, least: number, scale: number, count: number): number {
  const position = (key - least) * scale;
  if (position >= 0 && position < count) return position | 0;
  return position < 0 ? 0 : count - 1;
}

function countInto(histogram: Int32Array, keys: Float64Array, { least, scale, count }: Buckets): void {
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i]!;
    // Equal numbers arrive in any order here, which would show if some were -0 and some 0.
    histogram[key === 0 && 1 / key < 0 ? count : bucketOf(key, least, scale, count)]!++;
  }
}

/** Each bucket's rank, unless the buckets are too uneven for every rank to get about the mean. */
function dealOut(histogram: Float64Array, size: number): Int32Array | undefined {
  const share = histogram.reduce((sum, count) => sum + count) / size;
  const owners = new Int32Array(histogram.length);
  const loads = new Float64Array(size);
  let before = 0;
  for (const [bucket, count] of histogram.entries()) {
    owners[bucket] = Math.min(size - 1, (before + count / 2) / share);
    loads[owners[bucket]!]! += count;
    before += count;
  }
  return loads.every((load) => load > 0 && load <= MAX_IMBALANCE * share) ? owners : undefined;
}

/**
 * Collective. This location's buckets, one after another. The keys of other ranks wait behind those in the same
 * array, with a cursor for each rank, so that placing a key takes no branch.
 */
async function deliver(
  stage: Stage,
  blocks: Iterator<NumberBlock>,
  buckets: Buckets,
  owners: Int32Array,
  sizes: Float64Array,
) {
  const { rank, size, budget, team } = stage;
  const length = sizes.reduce((sum, each) => sum + each);
  const roundItems = Math.ceil(Math.min(ROUND_ITEMS, budget.workingBytes / 32) / size);
  const target = allocateToFill(Float64Array, length + size * roundItems);
  const inbox = new Float64Array(size * roundItems);
  const waitingAt = (other: number) => length + other * roundItems;
  const firstBucket = owners.indexOf(rank);
  const cursorOf = owners.map((owner, bucket) => (owner === rank ? size + bucket - firstBucket : owner));
  const cursors = new Int32Array(size + sizes.length);
  for (let i = 1; i < sizes.length; i++) cursors[size + i] = cursors[size + i - 1]! + sizes[i - 1]!;

  let unplaced: Float64Array | undefined = new Float64Array(0);
  for (let hasMore = true; hasMore; ) {
    for (let other = 0; other < size; other++) cursors[other] = waitingAt(other);
    for (let room = roundItems; room > 0 && unplaced !== undefined; ) {
      const keys: Float64Array = unplaced.subarray(0, room);
      place(keys, buckets, cursorOf, cursors, target);
      room -= keys.length;
      unplaced = keys.length < unplaced.length ? unplaced.subarray(keys.length) : blocks.next().value?.values;
    }
    const lengths = new Map<number, number>();
    for (let other = 0; other < size; other++) {
      if (cursors[other]! > waitingAt(other)) lengths.set(other, cursors[other]! - waitingAt(other));
    }
    const { received, total } = await exchangeAndAgree(team, lengths, unplaced !== undefined, (a, b) => a || b);
    hasMore = total;
    // The lengths were sent first, so the keys can be received straight into the reused `inbox`.
    const parcels = Array.from(lengths.keys(), (other) => target.subarray(waitingAt(other), cursors[other]));
    const arrivals = Array.from(received, ([other, count]) => inbox.subarray(other * roundItems).subarray(0, count));
    const peers = new Neighbours([...lengths.keys()], [...received.keys()]);
    await peers.swap(
      team,
      (at) => parcels[at],
      (at) => arrivals[at],
    ).received;
    for (const keys of arrivals) place(keys, buckets, cursorOf, cursors, target);
  }
  return target.subarray(0, length);
}

function place(keys: Float64Array, buckets: Buckets, cursorOf: Int32Array, cursors: Int32Array, target: Float64Array) {
  const { least, scale, count } = buckets;
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i]!;
    target[cursors[cursorOf[bucketOf(key, least, scale, count)]!]!++] = key;
  }
}
