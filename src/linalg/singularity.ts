import type { Gang } from "../../actors/gang/gang";
import { aligned, type Dense, sumShares, transposed } from "./dense";
import { addAt } from "./matrix-vector";

/** The most that rounding can change a sum of `terms` products, relative to the sum of their sizes. */
export const roundingBound = (terms: number) => (terms * Number.EPSILON) / 2;

/** Collective. The sum over each column of the entries above the diagonal, in absolute value and times `weights`. */
function sumsAboveDiagonal(gang: Gang, { layout, values }: Dense, weights?: Float64Array): Promise<Float64Array> {
  const { localRows, localCols } = layout;
  const width = localCols.size;
  const partial = new Float64Array(width);
  for (let row = 0; row < localRows.size; row++) {
    for (let col = localCols.countBelow(localRows.at(row) + 1); col < width; col++) {
      const at = row * width + col;
      partial[col]! += Math.abs(weights === undefined ? values[at]! : values[at]! * weights[at]!);
    }
  }
  const sums = new Float64Array(layout.cols.length);
  addAt(sums, localCols, partial);
  return sumShares(gang, layout, sums);
}

/**
 * Collective. The first pivot of an LU factorisation that is zero to working precision, or -1. Pivot k is what was left
 * after subtracting each L[k, j] U[j, k], and counts as zero if it is within the rounding error of that. Unlike a
 * comparison with the matrix's norm, this does not mistake badly scaled rows or columns for singularity.
 */
export async function findZeroPivot(gang: Gang, factors: Dense, diagonal: Float64Array): Promise<number> {
  const bound = roundingBound(diagonal.length);
  const firstLostIn = (sums: Float64Array) => diagonal.findIndex((pivot, k) => Math.abs(pivot) <= bound * sums[k]!);
  // No entry of L exceeds 1, so U alone shows most matrices to be regular. Only the others need L transposed.
  if (firstLostIn(await sumsAboveDiagonal(gang, factors)) < 0) return -1;
  const mirrored = await aligned(gang, transposed(factors), factors.layout);
  return firstLostIn(await sumsAboveDiagonal(gang, factors, mirrored.values));
}
