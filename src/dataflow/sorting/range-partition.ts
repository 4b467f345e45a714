import { specialise } from "../../../actors/base/specialise";
import { compareNumbers } from "../../../actors/keys/compare";
import { type Batch, isNumbers, isSlices, itemsOf, packPrimitives } from "../../formats/columns";
import { mergeSortOrder } from "../../kernels/merge-sort";
import { compareSlices } from "../../kernels/sort-slices";
import type { Stage } from "../engine/stage";
import { exchange } from "../exchange/exchange";
import { scatter } from "../exchange/scatter";
import type { Store } from "../storage/store";
import type { Ordering } from "./ordering";
import type { Sample, Sampler } from "./sampler";
import { collationOf } from "./sort-batches";

/** A sample, and the part of the data that it is from: `input * size + rank`. */
interface Splitter extends Sample {
  readonly part: number;
}

/**
 * Collective. Moves the samplers' items so that each rank's all come before the next rank's. Ties are cut by
 * position, so equal keys spread evenly and keep their order. Returns this location's part of each input.
 */
export async function rangePartition(stage: Stage, samplers: readonly Sampler[], ordering: Ordering): Promise<Store[]> {
  if (stage.size === 1) return samplers.map((sampler) => sampler.store);
  const splitters = await chooseSplitters(stage, samplers, ordering);
  const received: Store[] = [];
  for (const [input, { store }] of samplers.entries()) {
    const outboxes = stage.stores(stage.size);
    const choose = rankChooser(splitters, input * stage.size + stage.rank, ordering);
    const route = (batch: Batch) => scatter(batch, choose(ordering.keysOf(batch)), outboxes);
    received.push(await exchange(stage, outboxes, { blocks: store.drain(), route }));
  }
  return received;
}

/** The first item of each rank after the first. */
async function chooseSplitters(stage: Stage, samplers: readonly Sampler[], ordering: Ordering): Promise<Splitter[]> {
  const byRank = await stage.share(
    samplers.map(({ samples, stride }) => ({
      keys: samples.map((sample) => sample.key),
      positions: Float64Array.from(samples, (sample) => sample.position),
      stride,
    })),
  );
  const samples = samplers.flatMap((_, input) =>
    byRank.flatMap((inputs, rank) => {
      const { keys, positions, stride } = inputs[input]!;
      return keys.map((key, i) => ({ key, position: positions[i]!, part: input * stage.size + rank, stride }));
    }),
  );
  const total = samples.reduce((sum, sample) => sum + sample.stride, 0);
  const keys = samples.map((sample) => sample.key);
  const splitters: Splitter[] = [];
  let before = 0;
  for (const index of mergeSortOrder(keys, ordering.compare)) {
    while (before * stage.size >= (splitters.length + 1) * total) splitters.push(samples[index]!);
    before += samples[index]!.stride;
  }
  return splitters;
}

/** Takes the keys of one part's batches in order, and gives each key's rank. */
function rankChooser(splitters: readonly Splitter[], part: number, ordering: Ordering): (keys: Batch) => Int32Array {
  const bounds = splitters.map((splitter) => splitter.key);
  const packedBounds = ordering.direction === 0 ? undefined : packPrimitives(bounds);
  // A key that equals a splitter passes it from this position on.
  const ties = Float64Array.from(splitters, (splitter) => {
    return splitter.part === part ? splitter.position : (splitter.part - part) * Infinity;
  });
  const generic = specialise(chooseRanks, ordering.compare);
  let position = 0;
  return (keys) => {
    const start = position;
    position += keys.length;
    if (packedBounds !== undefined && isSlices(keys) && packedBounds.kind === keys.kind) {
      const collation = collationOf(keys);
      const compare = (i: number, j: number) => ordering.direction * compareSlices(keys, i, packedBounds, j, collation);
      return specialise(chooseRanks, "slices")(keys.length, undefined, undefined, compare, ties, start);
    }
    if (packedBounds !== undefined && isNumbers(packedBounds) && isNumbers(keys) && ordering.direction > 0) {
      const choose = specialise(chooseRanks, "numbers");
      return choose(keys.length, keys.values, packedBounds.values, compareNumbers, ties, start);
    }
    return generic(keys.length, itemsOf(keys), bounds, ordering.compare, ties, start);
  };
}

/** Without `keys` and `bounds`, `compare` is given their indices. */
function chooseRanks<Key>(
  count: number,
  keys: ArrayLike<Key> | undefined,
  bounds: ArrayLike<Key> | undefined,
  compare: (key: Key, bound: Key) => number,
  ties: Float64Array,
  start: number,
): Int32Array {
  const ranks = new Int32Array(count);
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
    ranks[i] = passed;
  }
  return ranks;
}
