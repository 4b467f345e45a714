import { checkFlag, checkOptions } from "../../actors/base/checks";
import type { Triangle, TriangularShape } from "../kernels/dense/kernel";
import { disturbance, type Solver, solutionSizes, warnIfLost } from "./accuracy";
import { checkFinite, checkTriangle, rightSideOf, squareOf } from "./checks";
import { aligned, type Dense, transposedIf } from "./dense";
import { tiled } from "./layouts";
import { type Context, containerOf, denseOf, type Matrix, produce, type ResultLike, type Vector } from "./operation";
import { absoluteSums } from "./scaling";
import { checkTriangular, rightSideFor, substitute } from "./substitution";
import { largestOf } from "./vectors";

export interface TriangleOptions {
  /** The triangle of the matrix that is read. Default `"lower"`. */
  readonly triangle?: Triangle;
}

export interface TriangularOptions extends TriangleOptions {
  /** Solves Tᵀ X = B. */
  readonly transpose?: boolean;
  /** Takes the diagonal to be ones. */
  readonly unitDiagonal?: boolean;
}

const OPPOSITE = { lower: "upper", upper: "lower" } as const;

/** Collective. Solves with T or its transpose once for each of `transposes`. */
async function solverInTurn(
  context: Context,
  t: Dense,
  shape: TriangularShape,
  transposes: boolean[],
): Promise<Solver> {
  const turns: [Dense, TriangularShape][] = [];
  for (const transpose of transposes) {
    const factor = await aligned(context.gang, transposedIf(transpose, t), tiled(t.layout));
    turns.push([factor, transpose ? { ...shape, triangle: OPPOSITE[shape.triangle] } : shape]);
  }
  return async (b) => {
    const x = await rightSideFor(context, turns[0]![0], b);
    for (const [factor, turnShape] of turns) await substitute(context, factor, x, turnShape);
    return x;
  };
}

async function solveInTurn(call: string, t: Matrix, b: Matrix | Vector, shape: TriangularShape, transposes: boolean[]) {
  const matrix = squareOf(call, t);
  const sides = rightSideOf(call, b, t.rows);
  const settings = () => ({ ...shape, transposes });
  const result = await produce(call, [matrix, sides], { layout: sides.layout, settings }, async (context) => {
    const original = denseOf(matrix);
    await checkTriangular(context, original, shape);
    await checkFinite(context, "b", denseOf(sides));
    const solve = await solverInTurn(context, original, shape, transposes);
    const x = await solve(denseOf(sides));

    const measure = { only: shape.triangle, unitDiagonal: shape.unitDiagonal, byColumn: transposes[0]! };
    if (transposes.length === 1) {
      const weights = await solutionSizes(context, x);
      const equations = await absoluteSums(context.gang, original, { ...measure, weights });
      warnIfLost(context, largestOf(await disturbance(context, original, solve, equations)));
    } else {
      // Row k of L gives the size of equation k of L Lᵀ, and its inverse that of unknown k.
      const roots = await absoluteSums(context.gang, original, measure);
      const moves = await disturbance(context, original, solve, roots);
      warnIfLost(context, largestOf(moves.map((move, k) => move * roots[k]!)));
    }
    return x;
  });
  return containerOf(result);
}

/**
 * Collective. Solves T X = B, distributed like `b`. A zero on the diagonal is a SingularMatrixError. Warns once if no
 * digit can be trusted.
 */
export async function solveTriangular<B extends Matrix | Vector>(
  t: Matrix,
  b: B,
  options: TriangularOptions = {},
): Promise<ResultLike<B>> {
  const call = "solveTriangular";
  checkOptions(call, options, ["triangle", "transpose", "unitDiagonal"]);
  const triangle = checkTriangle(call, options.triangle);
  const unitDiagonal = checkFlag(`${call}: unitDiagonal`, options.unitDiagonal);
  return solveInTurn(call, t, b, { triangle, unitDiagonal }, [checkFlag(`${call}: transpose`, options.transpose)]);
}

/**
 * Collective. Solves A X = B from the factor that `cholesky` gave with the same `triangle`, distributed like `b`.
 * Warns once if no digit can be trusted.
 */
export async function solveCholesky<B extends Matrix | Vector>(
  factor: Matrix,
  b: B,
  options: TriangleOptions = {},
): Promise<ResultLike<B>> {
  const call = "solveCholesky";
  checkOptions(call, options, ["triangle"]);
  const triangle = checkTriangle(call, options.triangle);
  return solveInTurn(call, factor, b, { triangle }, triangle === "lower" ? [false, true] : [true, false]);
}
