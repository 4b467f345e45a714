/** The Fourier transform of a row-major block along some of its axes, in an order that reads memory as seldom as it can. */
import { productOf } from "../../partition/product";
import { lineCopier } from "./copy";
import { LineTransform } from "./lines";
import type { ComplexArray, Strip } from "./pass";
import { exchanged } from "./plan";
import { LINE, staggered, takeComplexRoom } from "./spares";

export type { ComplexArray };

/** Longer lines of the last axis are taken one by one, as a strip of them would not stay in the cache. */
const LONGEST_IN_STRIPS = 2 ** 12;
/** Later axes are finished for a part of about this many points before the next part is read. */
const PART_POINTS = 2 ** 15;
/** So many points are taken to stay in the outermost cache. */
const CACHED_POINTS = 5 * 2 ** 16;
/** Smaller planes are not worth a turn of `transformPlanes` each. */
const LEAST_PLANE_POINTS = 2 ** 12;

/** The points from `start` up to `end` of two blocks, which may be the same. */
interface Part {
  readonly from: ComplexArray;
  readonly to: ComplexArray;
  readonly start: number;
  readonly end: number;
}

const stripOf = ({ re, im }: ComplexArray, at: number, step: number): Strip => ({ re, im, at, step });

/** Lines whose points are `step` apart. `isCached` says that the part was just used. */
function transformAxis(part: Part, length: number, step: number, scale: number, isCached: boolean): void {
  const { from, to, start, end } = part;
  if (step === 1 && length <= LONGEST_IN_STRIPS) {
    const count = (end - start) / length;
    using lines = new LineTransform(length, count);
    lines.rows(stripOf(from, start, length), stripOf(to, start, length), count, scale);
    return;
  }
  // Rows that lie a multiple of four cache lines apart crowd into a few cache sets.
  const isDirect = isCached && step % (4 * LINE) !== 0;
  using lines = new LineTransform(length, step, !isDirect);
  for (let at = start; at < end; at += length * step) {
    const [source, target] = [stripOf(from, at, step), stripOf(to, at, step)];
    if (isDirect) lines.columnsInCache(source, target, step, scale);
    else lines.columns(source, target, step, scale);
  }
}

/** The last two axes. Each plane is transformed in a copy with staggered rows, which stays in the cache. */
function transformPlanes({ from, to, start, end }: Part, rows: number, cols: number, scale: number): void {
  using along = new LineTransform(cols, rows);
  using down = new LineTransform(rows, cols);
  const space = takeComplexRoom(rows * staggered(cols));
  const plane = stripOf(space, 0, staggered(cols));
  const copy = lineCopier();
  for (let at = start; at < end; at += rows * cols) {
    along.rows(stripOf(from, at, cols), plane, rows, 1);
    down.columnsInCache(plane, plane, cols, scale);
    copy.rows(stripOf(to, at, cols), 0, plane, 0, rows, cols);
  }
  space.release();
}

function transformPart(part: Part, shape: readonly number[], axes: readonly number[], scale: number): void {
  const [axis, ...later] = axes as [number, ...number[]];
  const [length, step] = [shape[axis]!, productOf(shape.slice(axis + 1))];
  const isPlane = later.length === 1 && shape[later[0]!] === step && step <= LONGEST_IN_STRIPS;
  if (isPlane && length * step >= LEAST_PLANE_POINTS && length * step <= CACHED_POINTS) {
    transformPlanes(part, length, step, scale);
    return;
  }
  const size = step * Math.ceil(PART_POINTS / step);
  for (let start = part.start; later.length > 0 && start < part.end; start += size) {
    transformPart({ ...part, start, end: Math.min(start + size, part.end) }, shape, later, 1);
  }
  const rest = later.length > 0 ? { ...part, from: part.to } : part;
  transformAxis(
    rest,
    length,
    step,
    scale,
    (later.length > 0 ? part.end - part.start : productOf(shape)) <= CACHED_POINTS,
  );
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
    // The caller may have given the input's imaginary part as the place for the real one.
    const im = from.im === to.re ? from.im.slice() : from.im;
    to.re.set(from.re);
    to.im.set(im);
  } else if (inverse) {
    const scale = 1 / productOf(long.map((axis) => shape[axis]!));
    transformPart({ from: exchanged(from), to: exchanged(to), start: 0, end }, shape, long, scale);
  } else transformPart({ from, to, start: 0, end }, shape, long, 1);
}
