import { seededRandom } from "../../../actors/base/random";
import { specialise } from "../../../actors/base/specialise";
import type { Gang } from "../../../actors/gang/gang";
import { compareNumbers } from "../../../actors/keys/compare";
import { type Batch, isNumbers, isSlices, itemsOf, packPrimitives } from "../../formats/columns";
import { mergeSortOrder } from "../../kernels/merge-sort";
import { compareSlices } from "../../kernels/sort-slices";
import { collationOf } from "./key-order";
import type { Ordering } from "./ordering";
import type { Sample, Sampler } from "./sampler";

/** A sample, and the part of the data that it is from: `input * size + rank`. */
export interface Splitter extends Sample {
  readonly part: number;
}

/**
 * Collective. The items at which the sorted whole is cut, at the given `fractions` of its length. Each location thins
 * its samples to its share of a fixed number, and rank 0 alone holds and sorts them.
 */
export async function chooseSplitters(
  gang: Gang,
  samplers: readonly Sampler[],
  ordering: Ordering,
  fractions: readonly number[],
): Promise<Splitter[]> {
  const count = samplers.reduce((sum, { store }) => sum + store.length, 0);
  const total = await gang.allReduce(count, (some, more) => some + more);
  const random = seededRandom(gang.rank);
  const mine = samplers.map(({ samples, stride, most }, input) => {
    const step = Math.max(1, total / (stride * 2 * most * (fractions.length + 1)));
    const kept: Sample[] = [];
    for (let at = random() * step; at < samples.length; at += step) kept.push(samples[Math.floor(at)]!);
    const [keys, positions] = [kept.map(({ key }) => key), Float64Array.from(kept, ({ position }) => position)];
    return { keys, positions, part: input * gang.size + gang.rank, weight: stride * step };
  });
  const all = await gang.reduce(
    mine.filter(({ keys }) => keys.length > 0),
    (some, more) => some.concat(more),
  );
  const samples = (all ?? [])
    .sort((some, other) => some.part - other.part)
    .flatMap(({ keys, positions, ...rest }) => keys.map((key, i) => ({ key, position: positions[i]!, ...rest })));
  const weight = samples.reduce((sum, sample) => sum + sample.weight, 0);
  const keys = samples.map((sample) => sample.key);
  const splitters: Splitter[] = [];
  let before = 0;
  for (const index of mergeSortOrder(keys, ordering.compare)) {
    while (before >= (fractions[splitters.length] ?? Infinity) * weight) splitters.push(samples[index]!);
    before += samples[index]!.weight;
  }
  return gang.broadcast(splitters);
}

/** Takes the keys of one part's batches in order, and gives the number of splitters that each has passed. */
export function rangeChooser(
  splitters: readonly Splitter[],
  part: number,
  ordering: Ordering,
): (keys: Batch) => Int32Array {
  const bounds = splitters.map((splitter) => splitter.key);
  const packedBounds = ordering.direction === 0 ? undefined : packPrimitives(bounds);
  // A key that equals a splitter goes to the later range if its position is at least this.
  const ties = Float64Array.from(splitters, (splitter) => {
    return splitter.part === part ? splitter.position : (splitter.part - part) * Infinity;
  });
  const generic = specialise(chooseRanges, ordering.compare);
  let position = 0;
  return (keys) => {
    const start = position;
    position += keys.length;
    if (packedBounds !== undefined && isSlices(keys) && packedBounds.kind === keys.kind) {
      const collation = collationOf(keys);
      const compare = (i: number, j: number) => ordering.direction * compareSlices(keys, i, packedBounds, j, collation);
      return specialise(chooseRanges, "slices")(keys.length, undefined, undefined, compare, ties, start);
    }
    if (packedBounds !== undefined && isNumbers(packedBounds) && isNumbers(keys) && ordering.direction > 0) {
      const choose = specialise(chooseRanges, "numbers");
      return choose(keys.length, keys.values, packedBounds.values, compareNumbers, ties, start);
    }
    return generic(keys.length, itemsOf(keys), bounds, ordering.compare, ties, start);
  };
}

/** Without `keys` and `bounds`, `compare` is given their indices. */
function chooseRanges<Key>(
  count: number,
  keys: ArrayLike<Key> | undefined,
  bounds: ArrayLike<Key> | undefined,
  compare: (key: Key, bound: Key) => number,
  ties: Float64Array,
  start: number,
): Int32Array {
  const ranges = new Int32Array(count);
  for (let i = 0; i < count; i++) {
    const key = keys === undefined ? (i as Key) : keys[i]!;
    let passed = 0;
    for (let width = ties.length; width > 0; width >>= 1) {
      // Arithmetic in place of a branch, which random keys would mispredict half the time.
      const step = (width + 1) >> 1;
      const probe = passed + step - 1;
      const order = compare(key, bounds === undefined ? (probe as Key) : bounds[probe]!);
      passed += step * (+(order > 0) | (+!(order < 0) & +(start + i >= ties[probe]!)));
    }
    ranges[i] = passed;
  }
  return ranges;
}
