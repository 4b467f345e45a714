import { checkChoice, checkInteger, checkOptions, show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { probeOf } from "../../actors/gang/internals";
import type { Layout } from "../containers/core/layout";
import { OwnedStore } from "../containers/core/store";
import { type Iteration, iterateConjugateGradients, type LinearSystem } from "./cg-iteration";
import { checkFactor, checkFinite, operandOf, rightSideOf, shapeOf, squareOf, vectorOf } from "./checks";
import { aligned, copied, diagonalOf, sumShares, zeros } from "./dense";
import { ConvergenceError, NotPositiveDefiniteError } from "./errors";
import { asMatrix } from "./layouts";
import { timesVector } from "./matrix-vector";
import { maxNorm } from "./norm";
import {
  type Context,
  containerOf,
  denseOf,
  type Float64Vector,
  type Matrix,
  type Operand,
  produce,
  type ResultLike,
  type Vector,
} from "./operation";
import { checkSymmetric } from "./symmetry";

/** Multiplies a vector by a matrix that need not be stored. Every location calls it. It must not change `x`. */
export type LinearOperator = (x: Float64Vector) => Vector | Promise<Vector>;

export interface ConjugateGradientOptions {
  /** Stops once ‖b - A x‖ is at most this times ‖b‖. Default 1e-10. */
  readonly tolerance?: number;
  /** Default 10 times the number of unknowns, and at least 100. */
  readonly maxIterations?: number;
  /** The first guess. Default zeros. */
  readonly initial?: Matrix | Vector;
  /** Default `"jacobi"` for a matrix. An operator has none. */
  readonly preconditioner?: "jacobi" | "none";
}

export interface ConjugateGradientResult<X> {
  readonly x: X;
  readonly iterations: number;
  /** ‖b - A x‖ / ‖b‖, as the iteration tracks it. */
  readonly residual: number;
}

const CALL = "conjugateGradients";

/** Vectors are whole on every location, so that a step costs one reduction: that of the product. */
async function matrixSystem(context: Context, store: Operand, jacobi: boolean): Promise<LinearSystem> {
  const a = denseOf(store);
  await checkFinite(context, "the matrix", a);
  const diagonal = await diagonalOf(context.team, a);
  const bad = diagonal.findIndex((entry) => entry <= 0);
  if (bad >= 0) throw new NotPositiveDefiniteError(CALL, `diagonal entry ${bad} (counting from 0) is ${diagonal[bad]}`);
  await checkSymmetric(context, a, diagonal);
  return {
    apply: async (vector, into) => into.set(await timesVector(context, a, vector)),
    inverseDiagonal: jacobi ? diagonal.map((entry) => 1 / entry) : undefined,
  };
}

/** Vectors are distributed like `argument`, which carries each in turn to the operator. */
function operatorSystem({ team }: Context, operator: LinearOperator, argument: OwnedStore<number>): LinearSystem {
  const layout = asMatrix(argument.layout);
  const container: Float64Vector = containerOf(argument);
  return {
    async apply(vector, into) {
      argument.write(vector);
      argument.advance(true);
      const product = vectorOf(CALL, "the operator's result", await operator(container));
      if (product.layout.shape !== argument.layout.shape) {
        throw new ArgumentError(`${CALL}: the operator got ${argument.layout.shape} and gave ${product.layout.shape}`);
      }
      into.set((await aligned(team, denseOf(product), layout)).values);
    },
    sum: (partials) => sumShares(team, layout, partials),
  };
}

function columnOf(name: string, store: Operand, order: number): Operand {
  if (shapeOf(store).join() === `${order},1`) return store;
  throw new ArgumentError(`${CALL}: ${name} must be one column of ${order} entries; got ${store.layout.shape}`);
}

/** The iteration, with its span in a trace and its progress on a terminal. */
async function iterateInView({ team }: Context, ...[system, ...rest]: Parameters<typeof iterateConjugateGradients>) {
  const probe = probeOf(team);
  const end = probe.begin("solver", CALL);
  let products = 0;
  const apply: LinearSystem["apply"] = (vector, into) => {
    probe.progress(CALL, products++);
    return system.apply(vector, into);
  };
  try {
    return await iterateConjugateGradients({ ...system, apply }, ...rest);
  } finally {
    probe.progressDone();
    end({ products });
  }
}

function checkOutcome({ outcome, iterations, residual }: Iteration): void {
  if (outcome === "exhausted") throw new ConvergenceError(CALL, iterations, residual);
  if (outcome !== "indefinite") return;
  throw new NotPositiveDefiniteError(CALL, `in iteration ${iterations + 1}, a direction p has no positive pᵀ A p`);
}

/**
 * Collective. Solves A x = b for a symmetric positive definite matrix or operator; `x` is distributed like `b`.
 * Fails on every location with ConvergenceError or NotPositiveDefiniteError.
 */
export async function conjugateGradients<B extends Matrix | Vector>(
  a: Matrix | LinearOperator,
  b: B,
  options: ConjugateGradientOptions = {},
): Promise<ConjugateGradientResult<ResultLike<B>>> {
  checkOptions(CALL, options, ["tolerance", "maxIterations", "initial", "preconditioner"]);
  const matrix = typeof a === "function" ? undefined : squareOf(CALL, a);
  const side = matrix ? rightSideOf(CALL, b, shapeOf(matrix)[0]) : vectorOf(CALL, "b", b as Vector);
  const [order] = shapeOf(side);
  const reads = [columnOf("b", side, order)];
  const initial = options.initial && columnOf("initial", operandOf(CALL, "initial", options.initial), order);
  for (const store of [matrix, initial]) if (store) reads.push(store);
  const tolerance = checkFactor(`${CALL}: tolerance`, options.tolerance ?? 1e-10);
  if (tolerance <= 0) throw new ArgumentError(`${CALL}: tolerance must be positive; got ${show(tolerance)}`);
  const maxIterations = checkInteger(`${CALL}: maxIterations`, options.maxIterations ?? Math.max(100, 10 * order), 0);
  const choices = matrix ? ["jacobi", "none"] : ["none"];
  const preconditioner = checkChoice(`${CALL}: preconditioner`, options.preconditioner ?? choices[0], choices);
  const layout: Layout = matrix ? asMatrix(side.layout).whole() : asMatrix(side.layout);
  using argument = matrix
    ? undefined
    : (containerOf(new OwnedStore(side.gang, side.layout, zeros(layout).values)) as Float64Vector);

  let iteration: Iteration | undefined;
  const result = await produce(CALL, reads, { layout: side.layout }, async (context) => {
    const { team } = context;
    await checkFinite(context, "b", denseOf(side));
    if (initial) await checkFinite(context, "initial", denseOf(initial));
    const system = matrix
      ? await matrixSystem(context, matrix, preconditioner === "jacobi")
      : operatorSystem(context, a as LinearOperator, vectorOf(CALL, "x", argument!).root);
    // The iteration squares its vectors, which must neither overflow nor vanish.
    const scale = (await maxNorm(team, denseOf(side))) || 1;
    const scaled = (await aligned(team, denseOf(side), layout)).values.map((value) => value / scale);
    const x = (initial ? await copied(team, denseOf(initial), layout) : zeros(layout)).values.map(
      (value) => value / scale,
    );
    iteration = await iterateInView(context, system, scaled, x, { tolerance, maxIterations });
    checkOutcome(iteration);
    return { layout, values: x.map((value) => value * scale) };
  });
  return { x: containerOf(result), iterations: iteration!.iterations, residual: iteration!.residual };
}
