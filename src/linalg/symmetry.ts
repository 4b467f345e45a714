import { ArgumentError } from "../../actors/base/errors";
import { seededRandom } from "../../actors/base/random";
import { denseBlock, rowRange } from "../kernels/dense/block";
import { checkFinite } from "./checks";
import { type Dense, localBlock, sumShares } from "./dense";
import { addAt, pick } from "./matrix-vector";
import type { Context } from "./operation";

/** Relative to the diagonal. It lets the rounding errors of single precision through. */
const TOLERANCE = 1e-6;
/** Both products take this many rows at a time, so that the second finds them in cache. */
const BAND_ROWS = 16;

/**
 * Collective. Throws unless a matrix with a positive `diagonal` is finite and symmetric. It compares A x with Aᵀ x
 * for one random x, which reads the matrix once and moves none of it.
 */
export async function checkSymmetric(context: Context, a: Dense, diagonal: Float64Array): Promise<void> {
  const { call, gang, kernel } = context;
  const { localRows, localCols } = a.layout;
  const random = seededRandom(1);
  const x = diagonal.map((entry) => (0.5 + random()) / Math.sqrt(entry));
  const atRows = denseBlock(localRows.size, 1, pick(x, localRows));
  const atCols = denseBlock(localCols.size, 1, pick(x, localCols));
  const plain = denseBlock(localRows.size, 1);
  const mirrored = denseBlock(localCols.size, 1);
  for (let top = 0; top < localRows.size; top += BAND_ROWS) {
    const bottom = Math.min(localRows.size, top + BAND_ROWS);
    const band = rowRange(localBlock(a), top, bottom);
    kernel.multiply(band, atCols, rowRange(plain, top, bottom), { alpha: 1, beta: 1 });
    kernel.multiply(band, rowRange(atRows, top, bottom), mirrored, { alpha: 1, beta: 1, transposeA: true });
  }
  const order = x.length;
  const partial = new Float64Array(2 * order);
  addAt(partial, localRows, plain.data);
  addAt(partial.subarray(order), localCols, mirrored.data);
  const products = await sumShares(gang, a.layout, partial);
  const row = firstAsymmetricRow(diagonal, products, products.subarray(order), order);
  if (row < 0) return;
  await checkFinite(context, "the matrix", a);
  throw notSymmetric(
    call,
    row,
    "solve() takes any square matrix, and cholesky reads only one triangle with { checkSymmetry: false }",
  );
}

/** Where A x and Aᵀ x differ, or -1. Entry k of x is about 1 over the root of `diagonal[k]`. */
export function firstAsymmetricRow(diagonal: Float64Array, plain: Float64Array, mirrored: Float64Array, order: number) {
  return diagonal.findIndex((entry, k) => {
    const allowed = TOLERANCE * (Math.sqrt(entry) + Math.abs(plain[k]!) / order);
    return !(Math.abs(plain[k]! - mirrored[k]!) <= allowed && allowed < Infinity);
  });
}

export function notSymmetric(call: string, row: number, remedy: string): ArgumentError {
  return new ArgumentError(
    `${call}: the matrix is not symmetric: row ${row} (counting from 0) differs from column ${row}. ${remedy}`,
  );
}
