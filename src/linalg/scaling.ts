import type { Gang } from "../../actors/gang/gang";
import type { Triangle } from "../kernels/dense/kernel";
import { type Dense, sumShares } from "./dense";
import { addAt, pick } from "./matrix-vector";
import { powerOfTwoNear } from "./vectors";

/** Rows whose sizes differ by less stay as they are, so that a well-scaled matrix gets the pivots that LAPACK gives it. */
const TOLERATED_RATIO = 2 ** 10;

/** Which entries of a matrix count, and what each is multiplied by. The weights are whole vectors. */
interface Measure {
  /** Gives a number for each column, and not for each row. */
  readonly byColumn?: boolean;
  /** For the entries along a row, or down a column. */
  readonly weights?: Float64Array | undefined;
  readonly only?: Triangle | undefined;
  /** Takes the diagonal to be ones. */
  readonly unitDiagonal?: boolean | undefined;
}

// Each of these takes the entries `from..to` of one row. Math.max passes NaN on.

function sumAlong(row: Float64Array, factors: Float64Array, from: number, to: number): number {
  let sum = 0;
  for (let col = from; col < to; col++) sum += Math.abs(row[col]!) * factors[col]!;
  return sum;
}

function largestAlong(row: Float64Array, factors: Float64Array, from: number, to: number): number {
  let largest = 0;
  for (let col = from; col < to; col++) {
    const size = Math.abs(row[col]!) * factors[col]!;
    if (!(size <= largest)) largest = Math.max(largest, size);
  }
  return largest;
}

function sumDown(row: Float64Array, factor: number, from: number, to: number, sizes: Float64Array): void {
  for (let col = from; col < to; col++) sizes[col]! += Math.abs(row[col]!) * factor;
}

function largestDown(row: Float64Array, factor: number, from: number, to: number, sizes: Float64Array): void {
  for (let col = from; col < to; col++) {
    const size = Math.abs(row[col]!) * factor;
    if (!(size <= sizes[col]!)) sizes[col] = Math.max(sizes[col]!, size);
  }
}

/** Local. For each local row or column, the sum or the largest of its weighted absolute values. */
function localSizes({ layout, values }: Dense, largest: boolean, { byColumn, weights, only, unitDiagonal }: Measure) {
  const { localRows, localCols } = layout;
  const width = localCols.size;
  const along = byColumn ? localRows : localCols;
  const factors = weights ? pick(weights, along) : new Float64Array(along.size).fill(1);
  const sizes = new Float64Array(byColumn ? width : localRows.size);
  for (let row = 0; row < localRows.size; row++) {
    const index = localRows.at(row);
    const from = only === "upper" ? localCols.countBelow(index) : 0;
    const to = only === "lower" ? localCols.countBelow(index + 1) : width;
    let entries = values.subarray(row * width, (row + 1) * width);
    if (unitDiagonal && localCols.has(index)) entries = entries.with(localCols.indexOf(index), 1);
    if (byColumn) (largest ? largestDown : sumDown)(entries, factors[row]!, from, to, sizes);
    else sizes[row] = (largest ? largestAlong : sumAlong)(entries, factors, from, to);
  }
  const whole = new Float64Array((byColumn ? layout.cols : layout.rows).length);
  addAt(whole, byColumn ? localCols : localRows, sizes);
  return whole;
}

/** Collective. The sum of the absolute values in each row or column, on every location. */
export function absoluteSums(gang: Gang, matrix: Dense, measure: Measure = {}): Promise<Float64Array> {
  return sumShares(gang, matrix.layout, localSizes(matrix, false, measure));
}

/** Collective. The largest absolute value in each row or column, on every location. It is NaN if an entry is. */
export function largestEntries(gang: Gang, matrix: Dense, measure: Measure = {}): Promise<Float64Array> {
  return gang.allReduce(localSizes(matrix, true, measure), (a: number, b: number) => Math.max(a, b));
}

/** For each size, the power of two that brings it near 1. */
export const inversePowersOfTwo = (sizes: Float64Array) => sizes.map((size) => 1 / powerOfTwoNear(size));

/** Whether rows with these scales differ enough to mislead the search for a pivot. */
export function needsScaling(scales: Float64Array): boolean {
  const least = scales.reduce((a, b) => Math.min(a, b), Infinity);
  return scales.some((scale) => scale > TOLERATED_RATIO * least);
}

/** Local. Multiplies each row by its entry of a whole vector. */
export function scaleRows({ layout, values }: Dense, scales: Float64Array): void {
  const width = layout.localCols.size;
  for (const [row, scale] of pick(scales, layout.localRows).entries()) {
    for (let at = row * width; at < (row + 1) * width; at++) values[at]! *= scale;
  }
}
