import { checkChoice, checkInteger, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { probeOf } from "../../../actors/gang/internals";
import type { DSparseMatrix } from "../../containers/sparse/dsparse-matrix";
import { warnOnce } from "../../formats/warn";
import { checkFactor, checkFinite, operandOf, shapeOf } from "../checks";
import { aligned, zeros } from "../dense";
import { ConvergenceError, NotPositiveDefiniteError } from "../errors";
import { maxNorm } from "../norm";
import {
  type Context,
  containerOf,
  denseOf,
  type Matrix,
  type Operand,
  produce,
  type ResultLike,
  type Vector,
} from "../operation";
import { powerOfTwoNear, times } from "../vectors";
import { conjugateGradientCycle } from "./cg-cycle";
import { coefficientsOf } from "./coefficients";
import { gmresCycle } from "./gmres-cycle";
import { type Cycle, type Iteration, iterate, type Limits, type LinearSystem } from "./iterate";
import type { LinearOperator } from "./systems";

export interface ConjugateGradientOptions {
  /** Stops once ‖b - A x‖ is at most this times ‖b‖. Default 1e-10. */
  readonly tolerance?: number;
  /** Default 10 times the number of unknowns, and at least 100. */
  readonly maxIterations?: number;
  /**
   * In place of `tolerance` and `maxIterations`: takes this many steps and returns what they reach, as a smoother does.
   * The matrix is not checked to be symmetric or positive definite, so look at the `residual`.
   */
  readonly steps?: number;
  /** The first guess. Default zeros. */
  readonly initial?: Matrix | Vector;
  /**
   * Default `"jacobi"` for a matrix. An operator has none. `"incomplete"` is for a sparse matrix: each location
   * factorises its own diagonal block with no fill, so the iteration count depends on the location count.
   */
  readonly preconditioner?: "jacobi" | "incomplete" | "none";
}

export interface GmresOptions extends ConjugateGradientOptions {
  /** The steps between restarts. Each keeps one more vector. Default 30. */
  readonly restart?: number;
}

export interface ConjugateGradientResult<X> {
  readonly x: X;
  readonly iterations: number;
  /** ‖b - A x‖ / ‖b‖, computed from `x`. It is above a tolerance only after a warning that rounding allows no less. */
  readonly residual: number;
}

interface Method {
  readonly call: string;
  readonly positiveDefinite: boolean;
  /** Checks the options that only this method has, and gives them. */
  settings(): object;
  cycle(system: LinearSystem, length: number): Cycle;
  /** What to do about an iteration that ends short of its tolerance. */
  readonly advice: string;
}

const OPTIONS = ["tolerance", "maxIterations", "steps", "initial", "preconditioner"];

/** An answer with a larger relative residual is refused, even if rounding allows no better. */
const USELESS_RESIDUAL = 0.1;

function columnOf(call: string, name: string, store: Operand, order: number): Operand {
  if (shapeOf(store).join() === `${order},1`) return store;
  throw new ArgumentError(`${call}: ${name} must be one column of ${order} entries; got ${store.layout.shape}`);
}

function limitsOf(call: string, options: ConjugateGradientOptions, order: number): Limits {
  if (options.steps !== undefined) {
    if (options.tolerance === undefined && options.maxIterations === undefined) {
      return { tolerance: 0, maxIterations: checkInteger(`${call}: steps`, options.steps, 0) };
    }
    throw new ArgumentError(`${call}: give steps, or tolerance and maxIterations, but not both`);
  }
  const tolerance = checkFactor(`${call}: tolerance`, options.tolerance ?? 1e-10);
  if (tolerance <= 0) throw new ArgumentError(`${call}: tolerance must be positive; got ${show(tolerance)}`);
  const maxIterations = checkInteger(`${call}: maxIterations`, options.maxIterations ?? Math.max(100, 10 * order), 0);
  return { tolerance, maxIterations };
}

/** Returns `system` with a span in the trace and its progress on a terminal, until it is disposed. */
function inView({ call, gang }: Context, system: LinearSystem): LinearSystem & Disposable {
  const probe = probeOf(gang);
  const end = probe.begin("solver", call);
  let products = 0;
  return {
    ...system,
    apply(vector, into) {
      probe.progress(call, products++);
      return system.apply(vector, into);
    },
    [Symbol.dispose]() {
      probe.progressDone();
      end({ products });
    },
  };
}

function checkOutcome({ call, gang }: Context, method: Method, iteration: Iteration, { tolerance }: Limits): void {
  const { outcome, iterations, residual } = iteration;
  if (outcome === "converged" || (tolerance === 0 && Number.isFinite(residual))) return;
  if (outcome === "breakdown" && method.positiveDefinite) {
    throw new NotPositiveDefiniteError(call, `in iteration ${iterations + 1}, a direction p has no positive pᵀ A p`);
  }
  if (outcome === "breakdown") {
    throw new ConvergenceError(call, iterations, residual, "the matrix seems singular, or a product is not finite");
  }
  if (outcome !== "rounding") throw new ConvergenceError(call, iterations, residual, method.advice);
  const cause = "rounding errors allow no less, as the matrix is ill-conditioned or the products are inexact";
  if (!(residual <= USELESS_RESIDUAL)) throw new ConvergenceError(call, iterations, residual, cause);
  warnOnce(
    gang,
    `${call}: the relative residual did not converge to the tolerance of ${tolerance}: ${cause}. ` +
      "The result's residual is the true one; a larger tolerance ends this warning",
  );
}

async function solveIteratively<B extends Matrix | Vector>(
  method: Method,
  a: Matrix | DSparseMatrix | LinearOperator,
  b: B,
  options: ConjugateGradientOptions,
): Promise<ConjugateGradientResult<ResultLike<B>>> {
  const { call, positiveDefinite } = method;
  using cleanup = new DisposableStack();
  const { layout, preconditioners, key, ...coefficients } = coefficientsOf(call, a, b, cleanup);
  const order = layout.rows.length;
  const side = columnOf(call, "b", operandOf(call, "b", b), order);
  const initial = options.initial && columnOf(call, "initial", operandOf(call, "initial", options.initial), order);
  const reads = [side, ...coefficients.reads, ...(initial ? [initial] : [])];
  const settings = () => ({
    ...limitsOf(call, options, order),
    preconditioner: checkChoice(
      `${call}: preconditioner`,
      options.preconditioner ?? preconditioners[0],
      preconditioners,
    ),
    ...method.settings(),
    sparse: key,
  });

  let iteration: Iteration | undefined;
  const result = await produce(call, reads, { layout: side.layout, settings }, async (context) => {
    const { gang } = context;
    const { preconditioner, ...limits } = settings();
    await checkFinite(context, "b", denseOf(side));
    if (initial) await checkFinite(context, "initial", denseOf(initial));
    using system = inView(context, await coefficients.system(context, { positiveDefinite, preconditioner }));
    // The iteration squares its vectors, which must neither overflow nor vanish. A power of two loses no digit.
    const scale = powerOfTwoNear(await maxNorm(gang, denseOf(side)));
    const scaled = async (store: Operand) => times((await aligned(gang, denseOf(store), layout)).values, 1 / scale);
    const x = initial ? await scaled(initial) : zeros(layout).values;
    iteration = await iterate(system, method.cycle(system, x.length), await scaled(side), x, limits);
    checkOutcome(context, method, iteration, limits);
    return { layout, values: times(x, scale, x) };
  });
  return { x: containerOf(result), iterations: iteration!.iterations, residual: iteration!.residual };
}

/**
 * Collective. Solves A x = b for a symmetric positive definite matrix or operator; `x` is distributed like `b`.
 * Fails on every location with ConvergenceError or NotPositiveDefiniteError.
 */
export async function conjugateGradients<B extends Matrix | Vector>(
  a: Matrix | DSparseMatrix | LinearOperator,
  b: B,
  options: ConjugateGradientOptions = {},
): Promise<ConjugateGradientResult<ResultLike<B>>> {
  const call = "conjugateGradients";
  checkOptions(call, options, OPTIONS);
  const advice = "raise maxIterations or tolerance, and check that the matrix is symmetric";
  const positiveDefinite = options.steps === undefined;
  const cycle = (system: LinearSystem, length: number) => conjugateGradientCycle(system, length, positiveDefinite);
  const method = { call, positiveDefinite, settings: () => ({}), cycle, advice };
  return solveIteratively(method, a, b, options);
}

/**
 * Collective. Solves A x = b for any square matrix or operator that is not singular, by restarted GMRES; `x` is
 * distributed like `b`. Fails on every location with ConvergenceError.
 */
export async function gmres<B extends Matrix | Vector>(
  a: Matrix | DSparseMatrix | LinearOperator,
  b: B,
  options: GmresOptions = {},
): Promise<ConjugateGradientResult<ResultLike<B>>> {
  const call = "gmres";
  checkOptions(call, options, [...OPTIONS, "restart"]);
  const { restart = 30 } = options;
  const settings = () => ({ restart: checkInteger(`${call}: restart`, restart, 1, 10_000) });
  const cycle = (system: LinearSystem, length: number) => gmresCycle(system, length, restart);
  const advice = "raise restart, maxIterations or tolerance, or try another preconditioner";
  return solveIteratively({ call, positiveDefinite: false, settings, cycle, advice }, a, b, options);
}
