import { checkInteger, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { seededRandom } from "../../../actors/base/random";
import type { Gang } from "../../../actors/gang/gang";
import { randomOf } from "../../../actors/gang/internals";
import { remix } from "../../../actors/keys/hash";
import { type Batch, select } from "../../formats/columns";
import { Plan, relay, storingPlan } from "../engine/plan";
import { layoutOf, type Span } from "../exchange/rearrange";

export interface SampleOptions {
  /** An integer that fixes the sample, on any location count. Default: a new one for each dataset. */
  seed?: number;
}

function seedOf(call: string, gang: Gang, options: SampleOptions = {}): number {
  checkOptions(call, options, ["seed"]);
  if (options.seed === undefined) return mixIn(randomOf(gang)() * 2 ** 32, gang.rank);
  return mixIn(0, checkInteger(`${call}: seed`, options.seed, 0));
}

/** A hash of `hash` and a safe integer. */
const mixIn = (hash: number, value: number): number => remix(remix(hash, Math.floor(value / 2 ** 32)) ^ value, 0) >>> 0;

/** Takes batches that follow one another from position `start`, and keeps the items whose position passes. */
function selector<T>(start: number, passes: (position: number) => boolean): (batch: Batch<T>) => Batch<T> {
  let position = start;
  return (batch) => {
    const kept: number[] = [];
    for (let i = 0; i < batch.length; i++) if (passes(position++)) kept.push(i);
    return kept.length === 0 ? [] : select(batch, Int32Array.from(kept));
  };
}

export function bernoulliSample<T>(gang: Gang, input: Plan<T>, probability: number, options?: SampleOptions): Plan<T> {
  if (typeof probability !== "number" || !(probability >= 0 && probability <= 1)) {
    throw new ArgumentError(`bernoulliSample: the probability must be from 0 to 1; got ${show(probability)}`);
  }
  const seed = seedOf("bernoulliSample", gang, options);
  const passes = (position: number) => mixIn(seed, position) < probability * 2 ** 32;
  if (options?.seed !== undefined) {
    return storingPlan<T, T>("bernoulliSample", [input], async (stage, [store]) => {
      return store!.drain().map(selector<T>((await layoutOf(stage, store!)).mine.start, passes));
    }).reading((wanted) => wanted);
  }
  // Each location has drawn a seed of its own, so local positions will do.
  return new Plan<T>("bernoulliSample", [input], {
    transform: (next) => relay(next, selector(0, passes)),
  }).reading((wanted) => wanted);
}

export function sample<T>(gang: Gang, input: Plan<T>, count: number, options?: SampleOptions): Plan<T> {
  checkInteger("sample: the count", count, 0);
  const ownSeed = seedOf("sample", gang, options);
  return storingPlan<T, T>("sample", [input], async (stage, [store]) => {
    const seed = await stage.team.decide(() => ownSeed);
    const { total, mine } = await layoutOf(stage, store!);
    const chosen = choose(seed, Math.min(count, total), { start: 0, end: total }, mine);
    let next = chosen.next();
    const isChosen = (position: number) => {
      if (next.value !== position) return false;
      next = chosen.next();
      return true;
    };
    return store!.drain().map(selector<T>(mine.start, isChosen));
  })
    .dependingOn(count)
    .reading((wanted) => wanted);
}

/**
 * Of `count` positions drawn from `span` without replacement, those in `mine`, ascending. The span is halved, and
 * each half's count drawn from the span's own seed, so all locations agree with no message and no list of positions.
 */
function* choose(seed: number, count: number, { start, end }: Span, mine: Span): Generator<number, undefined> {
  if (count === 0 || end <= mine.start || start >= mine.end) return;
  if (count === end - start) {
    for (let position = Math.max(start, mine.start); position < Math.min(end, mine.end); position++) yield position;
    return;
  }
  const random = seededRandom(mixIn(mixIn(seed, start), end));
  const middle = start + Math.floor((end - start) / 2);
  let inFirstHalf = 0;
  for (let drawn = 0; drawn < count; drawn++) {
    if (random() * (end - start - drawn) < middle - start - inFirstHalf) inFirstHalf++;
  }
  yield* choose(seed, inFirstHalf, { start, end: middle }, mine);
  yield* choose(seed, count - inFirstHalf, { start: middle, end }, mine);
}
