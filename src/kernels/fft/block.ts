/** The Fourier transform of a row-major block along some of its axes, a few neighbouring lines at a time. */
import { ptr } from "bun:ffi";
import { productOf } from "../../partition/product";
import { allocateToFill } from "../allocate";
import { lineCopier } from "./copy";
import type { ComplexArray, Strip } from "./pass";
import { exchanged, type Plan, planOf, type Spares } from "./plan";

export type { ComplexArray };

/** The points in a strip. Distant rows want long stretches: on a cube of side 256, a quarter of this took 1.7 x as long. */
const POINTS_ACROSS = 2 ** 14;
const POINTS_ALONG = 2 ** 12;
/** Doubles in a cache line, and in the widest vector. */
const LINE = 8;
/** Longer lines of the last axis are taken one by one, as a strip of them would not stay in the cache. */
const LONGEST_IN_STRIPS = 2 ** 12;
/** Later axes are finished for a part of about this many points before the next part is read. */
const PART_POINTS = 2 ** 15;

// Scratch space that no call leaves anything in: simulated locations may share it.
let scratch: WeakRef<Float64Array> | undefined;

/** Gives spare strips of any width up to `most`. Their parts start at cache lines, and not in the same cache set. */
function sparesFor(plan: Plan, most: number): (width: number) => Spares {
  const size = (Math.ceil((plan.room * most) / LINE) + 9) * LINE;
  let space = scratch?.deref();
  if (space === undefined || space.length < 4 * size + LINE) {
    space = allocateToFill(Float64Array, 4 * size + LINE);
    scratch = new WeakRef(space);
  }
  const aligned = LINE - ((ptr(space) / 8) % LINE);
  const [re, im] = [space.subarray(aligned), space.subarray(aligned + size)];
  return (step) => [
    { re, im, at: 0, step },
    { re, im, at: 2 * size, step },
  ];
}

const widthFor = (plan: Plan, points: number, lines: number) =>
  Math.min(lines, LINE * Math.max(1, Math.floor(points / plan.room / LINE)));

/** The points from `start` up to `end` of two blocks, which may be the same. */
interface Part {
  readonly from: ComplexArray;
  readonly to: ComplexArray;
  readonly start: number;
  readonly end: number;
}

/** Lines whose points are `step` apart, so that `step` of them lie side by side. */
function transformAcross({ from, to, start, end }: Part, length: number, step: number, scale: number): void {
  const [plan, copy] = [planOf(length), lineCopier()];
  const most = widthFor(plan, POINTS_ACROSS, step);
  const sparesOf = sparesFor(plan, most);
  for (let sheet = start; sheet < end; sheet += length * step) {
    for (let line = 0; line < step; line += most) {
      const [at, width] = [sheet + line, Math.min(most, step - line)];
      const spares = sparesOf(width);
      const source: Strip = { re: from.re, im: from.im, at, step };
      const target: Strip = { re: to.re, im: to.im, at, step };
      if (width === step) {
        plan.run(source, spares, width, scale, target);
        continue;
      }
      const inBlock = { at, rowStep: step, colStep: 1 };
      const inStrip = (strip: Strip) => ({ at: strip.at, rowStep: width, colStep: 1 });
      const gathered = spares[1];
      copy(gathered.re, inStrip(gathered), from.re, inBlock, length, width);
      copy(gathered.im, inStrip(gathered), from.im, inBlock, length, width);
      const result = plan.run(gathered, spares, width, scale);
      copy(to.re, inBlock, result.re, inStrip(result), length, width);
      copy(to.im, inBlock, result.im, inStrip(result), length, width);
    }
  }
}

/** Lines of adjacent points, which are transposed to lie side by side. */
function transformAlong({ from, to, start, end }: Part, length: number, scale: number): void {
  const [plan, copy] = [planOf(length), lineCopier()];
  const most = widthFor(plan, POINTS_ALONG, (end - start) / length);
  const sparesOf = sparesFor(plan, most);
  for (let at = start; at < end; at += most * length) {
    const width = Math.min(most, (end - at) / length);
    const spares = sparesOf(width);
    const gathered = spares[1];
    const [lines, columns] = [
      { at, rowStep: length, colStep: 1 },
      { at: gathered.at, rowStep: 1, colStep: width },
    ];
    copy(gathered.re, columns, from.re, lines, width, length);
    copy(gathered.im, columns, from.im, lines, width, length);
    const result = plan.run(gathered, spares, width, scale);
    const [points, places] = [
      { at: result.at, rowStep: width, colStep: 1 },
      { at, rowStep: 1, colStep: length },
    ];
    copy(to.re, places, result.re, points, length, width);
    copy(to.im, places, result.im, points, length, width);
  }
}

function transformPart(part: Part, shape: readonly number[], axes: readonly number[], scale: number): void {
  const [axis, ...later] = axes as [number, ...number[]];
  const [length, step] = [shape[axis]!, productOf(shape.slice(axis + 1))];
  const size = step * Math.ceil(PART_POINTS / step);
  for (let start = part.start; later.length > 0 && start < part.end; start += size) {
    transformPart({ ...part, start, end: Math.min(start + size, part.end) }, shape, later, 1);
  }
  const rest = later.length > 0 ? { ...part, from: part.to } : part;
  if (step === 1 && length <= LONGEST_IN_STRIPS) transformAlong(rest, length, scale);
  else transformAcross(rest, length, step, scale);
}

/** `axes` ascend. The inverse has a plus sign in the exponent, and divides by the axes' lengths. `to` may be `from`. */
export function transformBlock(
  from: ComplexArray,
  to: ComplexArray,
  shape: readonly number[],
  axes: readonly number[],
  inverse: boolean,
): void {
  const end = productOf(shape);
  const long = axes.filter((axis) => shape[axis]! > 1);
  if (end === 0) return;
  if (long.length === 0) {
    // The two parts may have changed places.
    const im = from.im === to.re ? from.im.slice() : from.im;
    to.re.set(from.re);
    to.im.set(im);
  } else if (inverse) {
    const scale = 1 / productOf(long.map((axis) => shape[axis]!));
    transformPart({ from: exchanged(from), to: exchanged(to), start: 0, end }, shape, long, scale);
  } else transformPart({ from, to, start: 0, end }, shape, long, 1);
}
