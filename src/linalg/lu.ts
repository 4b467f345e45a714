import { ArgumentError } from "../../actors/base/errors";
import { UNIT_LOWER } from "../kernels/dense/lu";
import { checkFinite, rightSideOf, squareOf } from "./checks";
import { aligned, type Dense } from "./dense";
import { type Elimination, eliminate } from "./elimination";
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
import { checkTriangular, rightSideFor, substitute } from "./substitution";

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

async function eliminateRegular(context: Context, a: Dense, b?: Dense): Promise<Elimination> {
  const elimination = await eliminate(context, a, b);
  if (elimination.singular >= 0) throw new SingularMatrixError(context.call, elimination.singular);
  return elimination;
}

async function solveFactored(context: Context, factors: Dense, pivots: Int32Array, b: Dense): Promise<Dense> {
  const x = await rightSideFor(context, factors, b);
  if (isInGrid(x.layout)) {
    using down = new PanelExchange(context.team, x.layout, "rows");
    for (const step of stepsOf(factors.layout)) await swapRowsOf(down, x, step, pivots);
  }
  await substitute(context, factors, x, UNIT_LOWER);
  await substitute(context, factors, x, { triangle: "upper" });
  return x;
}

/**
 * Collective. Solves A X = B by LU factorisation with partial pivoting. `b` is a vector, or a matrix with one column
 * per right-hand side, and the result is distributed like it. Fails on every location with SingularMatrixError, or
 * with ArgumentError for a wrong shape or an entry that is not finite.
 */
export async function solve<B extends Matrix | Vector>(a: Matrix, b: B): Promise<ResultLike<B>> {
  const matrix = squareOf("solve", a);
  const sides = rightSideOf("solve", b, a.rows);
  const result = await produce("solve", [matrix, sides], { layout: sides.layout }, async (context) => {
    const { factors, pivots } = await eliminateRegular(context, denseOf(matrix), denseOf(sides));
    return solveFactored(context, factors, pivots, denseOf(sides));
  });
  return containerOf(result);
}

/** Collective. The factorisation P A = L U, distributed like `a`, for `solveLu`. Fails as `solve` does. */
export async function lu(a: Matrix): Promise<LuFactors> {
  const matrix = squareOf("lu", a);
  let elimination: Elimination | undefined;
  const result = await produce("lu", [matrix], { layout: matrix.layout }, async (context) => {
    elimination = await eliminateRegular(context, denseOf(matrix));
    return elimination.factors;
  });
  return { factors: containerOf(result), pivots: elimination!.pivots };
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
  const result = await produce(call, [matrix, sides], { layout: sides.layout }, async (context) => {
    await checkFinite(context, "b", denseOf(sides));
    await checkTriangular(context, denseOf(matrix));
    const factors = await aligned(context.team, denseOf(matrix), tiled(matrix.layout));
    return solveFactored(context, factors, pivots, denseOf(sides));
  });
  return containerOf(result);
}

/** Collective. The determinant, as a sign and a logarithm since it overflows at modest sizes. Costs one `lu`. */
export async function logDeterminant(a: Matrix): Promise<LogDeterminant> {
  const matrix = squareOf("logDeterminant", a);
  const { pivots, diagonal, singular } = await operate("logDeterminant", [matrix], (context) =>
    eliminate(context, denseOf(matrix)),
  );
  if (singular >= 0) return { sign: 0, log: -Infinity };
  let sign = 1;
  let log = 0;
  for (const [k, pivot] of diagonal.entries()) {
    sign *= pivots[k] === k ? Math.sign(pivot) : -Math.sign(pivot);
    log += Math.log(Math.abs(pivot));
  }
  return { sign, log };
}
