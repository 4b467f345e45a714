import { checkFunction, checkNotPromise } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { specialise } from "../../../actors/base/specialise";
import { isTypedArray } from "../../../actors/base/typed-array";
import { compareNumbers } from "../../../actors/keys/compare";
import { allocate, type Elements, typeOf } from "../../kernels/elements";
import { repeat } from "../combinators";
import { fromBlocks, toBlocks } from "../core/blocks";
import { shapeOf } from "../core/flow";
import { type AnySkeleton, overBlocks, Skeleton } from "../core/skeleton";
import { StandardPoints } from "../core/spread";
import { elementary } from "../elementary";
import { sizeOf, treeHeight } from "../spans/span";

type Compare<T> = (a: T, b: T) => number;

function ascending<T>(a: T, b: T): number {
  if (typeof a === "number" && typeof b === "number") return compareNumbers(a, b);
  return a < b ? -1 : Number(a > b);
}

/**
 * The bits in which partners differ, level by level. Each merge starts by mirroring its run, so every comparison puts
 * the lesser value first. Points past the end then act as infinities that never move, and any length sorts.
 */
function partnerMasks(size: number): number[] {
  const masks: number[] = [];
  for (let merge = 1; merge <= treeHeight(size); merge++) {
    masks.push(2 ** merge - 1);
    for (let bit = merge - 2; bit >= 0; bit--) masks.push(2 ** bit);
  }
  return masks;
}

/** `keep` gives what the lower or the upper of two partners holds after they meet. */
function network<T>(size: number, keep: (lower: T, upper: T, isLower: boolean) => T): AnySkeleton {
  const masks = partnerMasks(size);
  const partnerOf = (index: number, level: number) => index ^ masks[level]!;
  const step = elementary({
    name: "bitonic",
    span: ({ shape, locations, level }) =>
      new StandardPoints(shape, locations, (index) => partnerOf(index, level) < size),
    inputs: ({ index, level }) => [Math.min(index, partnerOf(index, level)), Math.max(index, partnerOf(index, level))],
    consumers: ({ index, level }) => (partnerOf(index, level) < size ? 2 : 0),
    work: ([lower, upper]: T[], { index, level }) => keep(lower!, upper!, index < partnerOf(index, level)),
  });
  return repeat(step, masks.length);
}

/**
 * How many of the lower block's elements stay with it. Both partners make the very same comparisons here, so even an
 * order that is not transitive loses and doubles nothing.
 */
function countStaying<T>(lower: Elements<T>, upper: Elements<T>, inOrder: (a: T, b: T) => boolean): number {
  let [least, most] = [Math.max(0, lower.length - upper.length), lower.length];
  while (least < most) {
    const middle = (least + most) >>> 1;
    if (inOrder(lower[middle]!, upper[lower.length - middle - 1]!)) least = middle + 1;
    else most = middle;
  }
  return least;
}

/** Fills `out` with the merge of a stretch of `lower`, and as many of `upper` from `firstUpper` as there is room for. */
function mergeInto<T>(
  out: Elements<T>,
  lower: Elements<T>,
  upper: Elements<T>,
  [first, lowerEnd, firstUpper]: readonly [number, number, number],
  compare: Compare<T>,
): void {
  const upperEnd = firstUpper + out.length - (lowerEnd - first);
  for (let k = 0, i = first, j = firstUpper; k < out.length; k++) {
    out[k] = j === upperEnd || (i < lowerEnd && compare(lower[i]!, upper[j]!) <= 0) ? lower[i++]! : upper[j++]!;
  }
}

/** A comparison that decides where an element goes is made this often, which exposes one that answers at random. */
const REPEATS = 16;

/**
 * Sorts any number of points, by default in ascending order with NaN last. It is not stable.
 * Each location sorts a block, and blocks are then merged and split over `log2(P) (log2(P) + 1) / 2` levels.
 */
export function bitonicSort<T = number>(compare: Compare<T> = ascending): Skeleton<T, T, "same"> {
  checkFunction("bitonicSort: compare", compare);

  const checked = (a: T, b: T) => checkNotPromise("bitonicSort: compare", compare(a, b));

  function inOrder(a: T, b: T): boolean {
    const answer = checked(a, b) <= 0;
    for (let again = 1; again < REPEATS && compare !== ascending; again++) {
      if (checked(a, b) <= 0 === answer) continue;
      throw new ArgumentError("bitonicSort: compare gave two answers for one pair; to shuffle, sort by random keys");
    }
    return answer;
  }

  function sortBlock(block: Elements<unknown>): Elements<unknown> {
    if (block.length > 0) checked(block[0] as T, block[0] as T);
    if (compare === ascending && isTypedArray(block)) return block.toSorted();
    return Array.from(block as Elements<T>).sort(compare);
  }

  function mergeSplit(lower: Elements<T>, upper: Elements<T>, isLower: boolean): Elements<T> {
    const out = allocate<T>(typeOf(lower) === typeOf(upper) ? typeOf(lower) : Array, (isLower ? lower : upper).length);
    const staying = countStaying(lower, upper, inOrder);
    const bounds = isLower ? ([0, staying, 0] as const) : ([staying, lower.length, lower.length - staying] as const);
    specialise(mergeInto, compare, out.constructor)(out, lower, upper, bounds, compare);
    return out;
  }

  const choose = (lower: T, upper: T, isLower: boolean) => (inOrder(lower, upper) === isLower ? lower : upper);

  return new Skeleton("bitonicSort", async (context, [input]) => {
    const size = sizeOf(shapeOf(input));
    if (!context.coarse || size === 0) return network(size, choose).expand(context, [input]);
    // Only the last block may be short, or merging and splitting would not sort.
    const blockSize = Math.ceil(size / context.locations);
    const count = Math.ceil(size / blockSize);
    const blocks = toBlocks(context, input, blockSize, "sort", sortBlock);
    const sorted = await network(count, mergeSplit).expand(overBlocks(context, count), [blocks]);
    return fromBlocks(context, sorted, blockSize, shapeOf(input));
  });
}
