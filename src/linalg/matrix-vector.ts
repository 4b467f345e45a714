import { denseBlock } from "../kernels/dense/block";
import type { Domain } from "../partition/domain";
import { type Dense, localBlock, sumShares } from "./dense";
import type { Context } from "./operation";

/** The entries of a whole vector at some indices. */
export function pick(whole: Float64Array, indices: Domain): Float64Array {
  const picked = new Float64Array(indices.size);
  indices.forEachRun((offset, count, first, step) => {
    for (let k = 0; k < count; k++) picked[offset + k] = whole[first + k * step]!;
  });
  return picked;
}

/** Adds `factor` times `values` to a whole vector at some indices. */
export function addAt(whole: Float64Array, indices: Domain, values: Float64Array, factor = 1): void {
  indices.forEachRun((offset, count, first, step) => {
    for (let k = 0; k < count; k++) whole[first + k * step]! += factor * values[offset + k]!;
  });
}

/** Collective. op(A) x for a whole vector x, whole on every location. The matrix stays where it is. */
export function timesVector({ gang, kernel }: Context, a: Dense, x: Float64Array, transposeA = false) {
  const { localRows, localCols, rows, cols } = a.layout;
  const [outer, inner] = transposeA ? [localCols, localRows] : [localRows, localCols];
  const partial = denseBlock(outer.size, 1);
  kernel.multiply(localBlock(a), denseBlock(inner.size, 1, pick(x, inner)), partial, { alpha: 1, beta: 0, transposeA });
  const result = new Float64Array((transposeA ? cols : rows).length);
  addAt(result, outer, partial.data);
  return sumShares(gang, a.layout, result);
}
