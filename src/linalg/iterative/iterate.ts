import { combine, localDot } from "../vectors";

/** Writes M⁻¹ `vector` to `into`, for an M that is near A. An array is the inverse of a diagonal M. */
export type Preconditioner = Float64Array | ((vector: Float64Array, into: Float64Array) => void);

/** A linear system, seen through vectors that are whole or are each location's share. */
export interface LinearSystem {
  /** Writes A `vector` to `into`. */
  apply(vector: Float64Array, into: Float64Array): void | Promise<void>;
  /** Adds partial dot products over the locations. It returns its argument if every location holds whole vectors. */
  sum(partials: Float64Array): Float64Array | Promise<Float64Array>;
  readonly preconditioner?: Preconditioner | undefined;
}

export interface CycleEnd {
  readonly steps: number;
  /** What the method takes ‖b - A x‖ to be now. Rounding lets this drift away from the truth. */
  readonly estimate: number;
  /** Set if the method met a matrix that it cannot go on with. */
  readonly brokeDown?: boolean;
}

/**
 * One run of a method. It improves `x`, whose residual is `remainder`, until it estimates the residual's norm at `target`
 * or less, has taken `maxSteps` or must restart. It may overwrite `remainder`.
 */
export type Cycle = (x: Float64Array, remainder: Float64Array, target: number, maxSteps: number) => Promise<CycleEnd>;

export interface Limits {
  readonly tolerance: number;
  readonly maxIterations: number;
}

export interface Iteration {
  readonly iterations: number;
  /** ‖b - A x‖ / ‖b‖, computed from x. */
  readonly residual: number;
  /** "rounding": the method's own estimate falls, but the true residual does not. "stagnant": neither does. */
  readonly outcome: "converged" | "rounding" | "stagnant" | "exhausted" | "breakdown";
}

/** A cycle that follows a false claim of convergence aims to gain at most this factor, and then looks again. */
const GAIN_AFTER_CLAIM = 1e-4;

/** Improves `x` in place by cycles, each started from the true residual, until that is at most `tolerance`. */
export async function iterate(
  system: LinearSystem,
  cycle: Cycle,
  b: Float64Array,
  x: Float64Array,
  { tolerance, maxIterations }: Limits,
): Promise<Iteration> {
  const [squaredB, squaredX] = await system.sum(Float64Array.of(localDot(b, b), localDot(x, x)));
  // A guess whose square overflows is worse than none.
  const startsAtZero = squaredB === 0 || squaredX === 0 || squaredX === Infinity;
  if (startsAtZero) x.fill(0);
  if (squaredB === 0) return { iterations: 0, residual: 0, outcome: "converged" };

  const size = Math.sqrt(squaredB!);
  const remainder = b.slice();
  const measure = async () => {
    await system.apply(x, remainder);
    combine(remainder, -1, b, 1);
    return Math.sqrt((await system.sum(Float64Array.of(localDot(remainder, remainder))))[0]!) / size;
  };

  let residual = startsAtZero ? 1 : await measure();
  let iterations = 0;
  /** The best x since an estimate first reached the tolerance. */
  let claimed: Float64Array | undefined;
  while (!(residual <= tolerance)) {
    if (iterations >= maxIterations) return { iterations, residual, outcome: claimed ? "rounding" : "exhausted" };
    const before = residual;
    const target = claimed ? Math.max(tolerance / 4, before * GAIN_AFTER_CLAIM) : tolerance;
    const end = await cycle(x, remainder, target * size, maxIterations - iterations);
    const estimate = end.estimate / size;
    iterations += end.steps;
    residual = await measure();
    if (residual <= tolerance) break;

    const isStuck = !(residual < before) || (estimate <= before / 4 && residual > before / 2);
    if (claimed && isStuck) {
      if (residual <= before) return { iterations, residual, outcome: "rounding" };
      x.set(claimed);
      return { iterations, residual: before, outcome: "rounding" };
    }
    if (claimed || estimate <= tolerance) claimed = x.slice();
    else if (end.brokeDown || !Number.isFinite(residual)) return { iterations, residual, outcome: "breakdown" };
    else if (residual >= before && iterations < maxIterations) {
      return { iterations, residual, outcome: residual > 1.01 * estimate ? "rounding" : "stagnant" };
    }
  }
  return { iterations, residual, outcome: "converged" };
}
