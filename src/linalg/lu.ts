import { ArgumentError } from "../../actors/base/errors";
import { UNIT_LOWER } from "../kernels/dense/lu";
import { NO_DIGIT, type Solver, solutionSizes, trialErrors, warnIfLost, worstShare } from "./accuracy";
import { checkFinite, rightSideOf, squareOf } from "./checks";
import { aligned, type Dense } from "./dense";
import { type Elimination, eliminate, withoutScales } from "./elimination";
import { SingularMatrixError } from "./errors";
import { stepsOf, tiled } from "./layouts";
import {
  type Context,
  containerOf,
  denseOf,
  type Float64Matrix,
  type Matrix,
  operate,
  produce,
  type ResultLike,
  type Vector,
} from "./operation";
import { isInGrid, PanelExchange } from "./panel";
import { swapRowsOf } from "./pivoting";
import { refining } from "./refinement";
import { inversePowersOfTwo, largestEntries, scaleRows } from "./scaling";
import { checkTriangular, rightSideFor, substitute } from "./substitution";
import { largestOf } from "./vectors";

export interface LuFactors {
  /** L below the diagonal, without its own diagonal of ones, and U on and above it. */
  readonly factors: Float64Matrix;
  /** As in LAPACK, but counted from 0: row k was swapped with row `pivots[k]`, for each k in turn. */
  readonly pivots: Int32Array;
}

export interface LogDeterminant {
  /** 1 or -1, or 0 for a singular matrix. */
  readonly sign: number;
  /** The natural logarithm of the determinant's absolute value. */
  readonly log: number;
}

/** Refinement costs two more solves, so it is left out while the trial solutions have twelve digits. */
const REFINE_ABOVE_ERROR = 1e-12;
/** With more right-hand sides than this, trials must also show that refinement gains two digits. */
const FEW_SIDES = 16;

/** An ill-conditioned system's solution is still accepted if trial solutions of the same sizes keep three digits. */
const ACQUITTING_ERROR = 1e-3;

async function eliminateRegular(context: Context, a: Dense, b?: Dense): Promise<Elimination> {
  const elimination = await eliminate(context, a, b);
  if (elimination.singular >= 0) throw new SingularMatrixError(context.call, elimination.singular);
  return elimination;
}

type Factored = Pick<Elimination, "factors" | "pivots"> & { readonly scales?: Float64Array | undefined };

function solverOf(context: Context, { factors, pivots, scales }: Factored): Solver {
  return async (b) => {
    const x = await rightSideFor(context, factors, b);
    if (scales) scaleRows(x, scales);
    if (isInGrid(x.layout)) {
      using down = new PanelExchange(context.gang, x.layout, "rows");
      for (const step of stepsOf(factors.layout)) await swapRowsOf(down, x, step, pivots);
    }
    await substitute(context, factors, x, UNIT_LOWER);
    await substitute(context, factors, x, { triangle: "upper" });
    return x;
  };
}

/** Collective. Sizes for the unknowns that give every column of the equilibrated matrix the same weight. */
async function naturalSizes({ gang }: Context, a: Dense, { rowScales }: Elimination): Promise<Float64Array> {
  // The factor keeps the sums of a trial from overflowing.
  const room = Math.min(1, rowScales.reduce((least, scale) => Math.min(least, scale), 1) * 2 ** 900);
  const columns = await largestEntries(gang, a, { byColumn: true, weights: rowScales });
  return inversePowersOfTwo(columns).map((size) => size * room);
}

/**
 * Collective. Solves A X = B by LU factorisation with partial pivoting, with the rows scaled alike and the solution
 * refined where that helps. `b` is a vector, or a matrix with one column per right-hand side, and the result is
 * distributed like it. Warns once if no digit can be trusted. Fails on every location with SingularMatrixError, or
 * with ArgumentError for a wrong shape or an entry that is not finite.
 */
export async function solve<B extends Matrix | Vector>(a: Matrix, b: B): Promise<ResultLike<B>> {
  const matrix = squareOf("solve", a);
  const sides = rightSideOf("solve", b, a.rows);
  const result = await produce("solve", [matrix, sides], { layout: sides.layout }, async (context) => {
    const [original, right] = [denseOf(matrix), denseOf(sides)];
    const elimination = await eliminateRegular(context, original, right);
    const plain = solverOf(context, elimination);
    const sizes = await naturalSizes(context, original, elimination);
    const errorOf = async (solver: Solver) => worstShare(await trialErrors(context, original, solver, sizes), sizes);
    const error = await errorOf(plain);
    const refined = refining(context, original, plain);
    const mayHelp = async () =>
      right.layout.cols.length <= FEW_SIDES || !(error < 100 * (await errorOf(refined)) && error < NO_DIGIT);
    const solver = error <= REFINE_ABOVE_ERROR || !(await mayHelp()) ? plain : refined;
    const x = await solver(right);
    if (error < NO_DIGIT) return x;
    const own = await solutionSizes(context, x);
    const isAcquitted =
      largestOf(own) > 0 && largestOf(await trialErrors(context, original, solver, own)) < ACQUITTING_ERROR;
    if (!isAcquitted) warnIfLost(context, error);
    return x;
  });
  return containerOf(result);
}

/**
 * Collective. The factorisation P A = L U, distributed like `a`, for `solveLu`. Fails and warns as `solve` does.
 * Pivots are chosen as if the rows were scaled alike, so L can exceed 1 if they differ over a thousandfold.
 */
export async function lu(a: Matrix): Promise<LuFactors> {
  const matrix = squareOf("lu", a);
  let pivots: Int32Array | undefined;
  const result = await produce("lu", [matrix], { layout: matrix.layout }, async (context) => {
    const original = denseOf(matrix);
    const elimination = await eliminateRegular(context, original);
    const factors = withoutScales(elimination);
    pivots = elimination.pivots;
    const sizes = await naturalSizes(context, original, elimination);
    const errors = await trialErrors(context, original, solverOf(context, { factors, pivots }), sizes);
    warnIfLost(context, worstShare(errors, sizes));
    return factors;
  });
  return { factors: containerOf(result), pivots: pivots! };
}

/** Collective. Solves A X = B from the factors that `lu` gave. The result is distributed like `b`. */
export async function solveLu<B extends Matrix | Vector>(factored: LuFactors, b: B): Promise<ResultLike<B>> {
  const call = "solveLu";
  const pivots = factored?.pivots;
  const order = factored?.factors?.rows;
  if (!(pivots instanceof Int32Array) || pivots.length !== order || pivots.some((row, k) => row < k || row >= order)) {
    throw new ArgumentError(`${call}: the first argument must be the { factors, pivots } that lu() resolves to`);
  }
  const matrix = squareOf(call, factored.factors);
  const sides = rightSideOf(call, b, order);
  const settings = () => ({ pivots: Bun.hash.crc32(pivots) });
  const result = await produce(call, [matrix, sides], { layout: sides.layout, settings }, async (context) => {
    await checkFinite(context, "b", denseOf(sides));
    await checkTriangular(context, denseOf(matrix));
    const factors = await aligned(context.gang, denseOf(matrix), tiled(matrix.layout));
    return solverOf(context, { factors, pivots })(denseOf(sides));
  });
  return containerOf(result);
}

/** Collective. Warns if the determinant has no digit. No scaling of the unknowns changes that, so a second one is tried. */
async function checkDeterminant(context: Context, a: Dense, elimination: Elimination): Promise<void> {
  const solver = solverOf(context, elimination);
  const sizes = await naturalSizes(context, a, elimination);
  const errors = await trialErrors(context, a, solver, sizes);
  if (worstShare(errors, sizes) < NO_DIGIT) return;
  const better = errors.map((error, k) => Math.max(error, sizes[k]! * Number.EPSILON));
  warnIfLost(context, worstShare(await trialErrors(context, a, solver, better), better));
}

/**
 * Collective. The determinant, as a sign and a logarithm since it overflows at modest sizes. Costs one `lu`, and warns
 * once if no digit can be trusted.
 */
export async function logDeterminant(a: Matrix): Promise<LogDeterminant> {
  const matrix = squareOf("logDeterminant", a);
  const { pivots, diagonal, singular, scales } = await operate(
    "logDeterminant",
    { reads: [matrix] },
    async (context) => {
      const original = denseOf(matrix);
      const elimination = await eliminate(context, original);
      if (elimination.singular < 0) await checkDeterminant(context, original, elimination);
      return elimination;
    },
  );
  if (singular >= 0) return { sign: 0, log: -Infinity };
  let sign = 1;
  let log = 0;
  for (const [k, pivot] of diagonal.entries()) {
    sign *= pivots[k] === k ? Math.sign(pivot) : -Math.sign(pivot);
    log += Math.log(Math.abs(pivot)) - Math.log(scales?.[k] ?? 1);
  }
  return { sign, log };
}
