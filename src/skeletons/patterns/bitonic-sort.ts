import { checkFunction, checkNotPromise } from "../../../actors/base/checks";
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

/** Fills `out` with one end of the merge of two sorted blocks. Both ends break ties alike, so nothing is lost or doubled. */
function mergeEnd<T>(out: Elements<T>, lower: Elements<T>, upper: Elements<T>, isLower: boolean, compare: Compare<T>) {
  if (isLower) {
    for (let k = 0, i = 0, j = 0; k < out.length; k++) {
      out[k] = j === upper.length || compare(lower[i]!, upper[j]!) <= 0 ? lower[i++]! : upper[j++]!;
    }
    return;
  }
  for (let k = out.length - 1, i = lower.length - 1, j = k; k >= 0; k--) {
    out[k] = i < 0 || compare(lower[i]!, upper[j]!) <= 0 ? upper[j--]! : lower[i--]!;
  }
}

/**
 * Sorts any number of points, by default in ascending order with NaN last. It is not stable.
 * Each location sorts a block, and blocks are then merged and split over `log2(P) (log2(P) + 1) / 2` levels.
 */
export function bitonicSort<T = number>(compare: Compare<T> = ascending): Skeleton<T, T, "same"> {
  checkFunction("bitonicSort: compare", compare);

  const checked = (a: T, b: T) => checkNotPromise("bitonicSort: compare", compare(a, b));

  function sortBlock(block: Elements<unknown>): Elements<unknown> {
    if (block.length > 0) checked(block[0] as T, block[0] as T);
    if (compare === ascending && isTypedArray(block)) return block.toSorted();
    return Array.from(block as Elements<T>).sort(compare);
  }

  function mergeSplit(lower: Elements<T>, upper: Elements<T>, isLower: boolean): Elements<T> {
    const out = allocate<T>(typeOf(lower) === typeOf(upper) ? typeOf(lower) : Array, (isLower ? lower : upper).length);
    specialise(mergeEnd, compare, out.constructor)(out, lower, upper, isLower, compare);
    return out;
  }

  const choose = (lower: T, upper: T, isLower: boolean) => (checked(lower, upper) <= 0 === isLower ? lower : upper);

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
