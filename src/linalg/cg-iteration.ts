/** A symmetric positive definite system, seen through vectors that are whole or are each location's share. */
export interface LinearSystem {
  /** Writes A `vector` to `into`. */
  apply(vector: Float64Array, into: Float64Array): void | Promise<void>;
  /** Adds partial dot products over the locations. Leave it out if every location holds whole vectors. */
  sum?(partials: Float64Array): Promise<Float64Array>;
  /** The Jacobi preconditioner. */
  readonly inverseDiagonal?: Float64Array | undefined;
}

export interface Iteration {
  readonly iterations: number;
  /** ‖b - A x‖ / ‖b‖, as the recurrence has it. */
  readonly residual: number;
  /** "indefinite": a direction p had a pᵀ A p that was not positive, or not a number. */
  readonly outcome: "converged" | "exhausted" | "indefinite";
}

export function localDot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i]! * b[i]!;
  return sum;
}

/** Improves `x` in place until the relative residual is at most `tolerance`. One product and two sums a step. */
export async function iterateConjugateGradients(
  system: LinearSystem,
  b: Float64Array,
  x: Float64Array,
  { tolerance, maxIterations }: { tolerance: number; maxIterations: number },
): Promise<Iteration> {
  const { inverseDiagonal } = system;
  const total = (...partials: number[]) => system.sum?.(Float64Array.from(partials)) ?? partials;
  const [squaredB] = await total(localDot(b, b));
  if (squaredB === 0) {
    x.fill(0);
    return { iterations: 0, residual: 0, outcome: "converged" };
  }

  const product = new Float64Array(b.length);
  await system.apply(x, product);
  const remainder = b.map((value, i) => value - product[i]!);
  const preconditioned = inverseDiagonal ? new Float64Array(b.length) : remainder;
  const direction = new Float64Array(b.length);
  let previousWeight = Infinity;

  for (let iterations = 0; ; iterations++) {
    if (inverseDiagonal) for (let i = 0; i < b.length; i++) preconditioned[i] = inverseDiagonal[i]! * remainder[i]!;
    const [squared, weight] = await total(localDot(remainder, remainder), localDot(remainder, preconditioned));
    const residual = Math.sqrt(squared! / squaredB!);
    if (residual <= tolerance) return { iterations, residual, outcome: "converged" };
    if (iterations >= maxIterations) return { iterations, residual, outcome: "exhausted" };

    combine(direction, weight! / previousWeight, preconditioned, 1);
    previousWeight = weight!;
    await system.apply(direction, product);
    const [curvature] = await total(localDot(direction, product));
    if (!(curvature! > 0)) return { iterations, residual, outcome: "indefinite" };
    combine(x, 1, direction, weight! / curvature!);
    combine(remainder, 1, product, -weight! / curvature!);
  }
}

/** y = beta y + alpha x. */
export function combine(y: Float64Array, beta: number, x: Float64Array, alpha: number): void {
  for (let i = 0; i < y.length; i++) y[i] = beta * y[i]! + alpha * x[i]!;
}
