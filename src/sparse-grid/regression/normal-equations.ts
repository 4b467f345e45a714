import type { Walk } from "../hierarchy/walk";
import { rowStart } from "./packed-cholesky";
import type { Samples } from "./samples";

/** This location's part of Bᵀy and then of the packed rows of BᵀB, for the points from `known` on. */
export function newEquations(walk: Walk, dimensions: number, { rows, targets }: Samples, known: number): Float64Array {
  const { size } = walk;
  const sums = new Float64Array(size - known + rowStart(size) - rowStart(known));
  // A pair of new points lands on either side of the diagonal, which spares the inner loop a branch.
  const products = new Float64Array((size - known) * size);
  for (let row = 0; row < targets.length; row++) {
    addRow(walk, walk.visit(rows, row * dimensions), known, targets[row]!, sums, products);
  }
  for (let point = known, at = size - known; point < size; point++) {
    for (let other = 0; other <= point; other++) {
      const mirrored = other >= known && other < point ? products[(other - known) * size + point]! : 0;
      sums[at++] = products[(point - known) * size + other]! + mirrored;
    }
  }
  return sums;
}

/** Takes the visit's new points out one by one, and multiplies each with itself and all that are left. */
function addRow(walk: Walk, found: number, known: number, target: number, right: Float64Array, products: Float64Array) {
  const { points, values, size } = walk;
  for (let i = found - 1; i >= 0; i--) {
    const point = points[i]!;
    if (point < known) continue;
    const value = values[i]!;
    const start = (point - known) * size;
    right[point - known]! += value * target;
    for (let j = 0; j < found; j++) products[start + points[j]!]! += value * values[j]!;
    found--;
    points[i] = points[found]!;
    values[i] = values[found]!;
  }
}
