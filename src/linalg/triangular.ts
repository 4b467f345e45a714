import { checkFlag, checkOptions } from "../../actors/base/checks";
import type { Triangle, TriangularShape } from "../kernels/dense/kernel";
import { checkFinite, checkTriangle, rightSideOf, squareOf } from "./checks";
import { aligned, type Dense, transposedIf } from "./dense";
import { tiled } from "./layouts";
import { containerOf, denseOf, type Matrix, produce, type ResultLike, type Vector } from "./operation";
import { checkTriangular, rightSideFor, substitute } from "./substitution";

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

/** Solves with T or its transpose once for each of `transposes`. */
async function solveInTurn(call: string, t: Matrix, b: Matrix | Vector, shape: TriangularShape, transposes: boolean[]) {
  const matrix = squareOf(call, t);
  const sides = rightSideOf(call, b, t.rows);
  const result = await produce(call, [matrix, sides], { layout: sides.layout }, async (context) => {
    const original = denseOf(matrix);
    await checkTriangular(context, original, shape);
    await checkFinite(context, "b", denseOf(sides));
    let x: Dense | undefined;
    for (const transpose of transposes) {
      const factor = await aligned(context.team, transposedIf(transpose, original), tiled(original.layout));
      x ??= await rightSideFor(context, factor, denseOf(sides));
      await substitute(context, factor, x, transpose ? { ...shape, triangle: OPPOSITE[shape.triangle] } : shape);
    }
    return x!;
  });
  return containerOf(result);
}

/** Collective. Solves T X = B, distributed like `b`. A zero on the diagonal is a SingularMatrixError. */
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

/** Collective. Solves A X = B from the factor that `cholesky` gave with the same `triangle`, distributed like `b`. */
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
