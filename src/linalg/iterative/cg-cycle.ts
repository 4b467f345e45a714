import { localDot } from "../vectors";
import type { Cycle, LinearSystem } from "./iterate";

// These loops are bound by memory, so each does all that one pass over its vectors can.

/** r -= step q. Leaves r · r and r · D r in `sums`. */
function lowerRemainder(r: Float64Array, q: Float64Array, step: number, d: Float64Array, sums: Float64Array): void {
  let squared = 0;
  let weighted = 0;
  for (let i = 0; i < r.length; i++) {
    const value = r[i]! - step * q[i]!;
    r[i] = value;
    squared += value * value;
    weighted += value * d[i]! * value;
  }
  sums[0] = squared;
  sums[1] = weighted;
}

/** x += step p, and then p = D z + turn p. */
function advance(x: Float64Array, p: Float64Array, step: number, turn: number, z: Float64Array, d: Float64Array): void {
  for (let i = 0; i < x.length; i++) {
    const direction = p[i]!;
    x[i]! += step * direction;
    p[i] = d[i]! * z[i]! + turn * direction;
  }
}

/**
 * Conjugate gradients: one product and two sums a step. It breaks down at a direction p whose pᵀ A p is zero, or is
 * negative though the matrix is meant to be `definite`.
 */
export function conjugateGradientCycle(system: LinearSystem, length: number, definite = true): Cycle {
  const { preconditioner } = system;
  const diagonal = preconditioner instanceof Float64Array ? preconditioner : new Float64Array(length).fill(1);
  const solveFor = typeof preconditioner === "function" ? preconditioner : undefined;
  const solved = solveFor && new Float64Array(length);
  const direction = new Float64Array(length);
  const product = new Float64Array(length);
  const partials = new Float64Array(2);
  // With no preconditioner the two sums are equal.
  const distinct = preconditioner === undefined ? partials.subarray(0, 1) : partials;

  return async (x, remainder, target, maxSteps) => {
    direction.fill(0);
    product.fill(0);
    for (let steps = 0, step = 0, lastWeight = Infinity; ; steps++) {
      lowerRemainder(remainder, product, step, diagonal, partials);
      if (solved) {
        solveFor(remainder, solved);
        partials[1] = localDot(remainder, solved);
      }
      const sums = await system.sum(distinct);
      const estimate = Math.sqrt(sums[0]!);
      const weight = sums.at(-1)!;
      advance(x, direction, step, weight / lastWeight, solved ?? remainder, diagonal);
      if (estimate <= target || steps >= maxSteps) return { steps, estimate };

      await system.apply(direction, product);
      const curvature = (await system.sum(Float64Array.of(localDot(direction, product))))[0]!;
      if (!((definite ? curvature : Math.abs(curvature)) > 0)) return { steps, estimate, brokeDown: true };
      step = weight / curvature;
      lastWeight = weight;
    }
  };
}
