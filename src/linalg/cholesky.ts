import { checkOptions } from "../../actors/base/checks";
import type { Triangle } from "../kernels/dense/kernel";
import { prefault } from "../kernels/dense/prefault";
import { checkFinite, checkFlag, checkTriangle, squareOf } from "./checks";
import { type Failure, factorInPlace } from "./cholesky-steps";
import { aligned, type Dense, diagonalOf, transposedIf } from "./dense";
import { NotPositiveDefiniteError } from "./errors";
import { tiled } from "./layouts";
import { containerOf, denseOf, type Float64Matrix, type Matrix, produce } from "./operation";
import { roundingBound } from "./singularity";
import { checkSymmetric } from "./symmetry";

export interface CholeskyOptions {
  /** `"lower"`, the default, gives L with A = L Lᵀ. `"upper"` gives U with A = Uᵀ U. */
  readonly triangle?: Triangle;
  /** Default true. If false, only that triangle of the matrix is read, as in LAPACK. */
  readonly checkSymmetry?: boolean;
}

/** Small blocks share a triangle out evenly. They do not slow the products, since a step takes several. */
const BLOCK = 64;

/** The lower triangle of `a`, with zeros above it. With `inPlace`, in the memory of `a`. */
function lowerTriangleOf(a: Dense, inPlace: boolean): Dense {
  const { localRows, localCols } = a.layout;
  const lower = inPlace ? a : { layout: a.layout, values: new Float64Array(a.values.length) };
  for (let row = 0; row < localRows.size; row++) {
    const start = row * localCols.size;
    const end = start + localCols.countBelow(localRows.at(row) + 1);
    if (inPlace) lower.values.fill(0, end, start + localCols.size);
    else {
      prefault(lower.values.subarray(start, end));
      lower.values.set(a.values.subarray(start, end), start);
    }
  }
  return lower;
}

/** A positive pivot that is no larger than the rounding errors in it might as well have been zero. */
function findLostPivot(original: Float64Array, factor: Float64Array): Failure {
  const tolerance = roundingBound(original.length);
  const pivot = factor.findIndex((root, k) => root * root <= tolerance * original[k]!);
  return pivot < 0 ? undefined : { pivot, value: factor[pivot]! ** 2 };
}

/**
 * Collective. The Cholesky factor of a symmetric positive definite matrix, distributed like it, with zeros in the
 * other triangle. Fails on every location with NotPositiveDefiniteError, which names the pivot, or with ArgumentError
 * for a matrix that is not square, finite and symmetric.
 */
export async function cholesky(a: Matrix, options: CholeskyOptions = {}): Promise<Float64Matrix> {
  const call = "cholesky";
  checkOptions(call, options, ["triangle", "checkSymmetry"]);
  const triangle = checkTriangle(call, options.triangle);
  const checkSymmetry = checkFlag(`${call}: checkSymmetry`, options.checkSymmetry, true);
  const store = squareOf(call, a);
  const result = await produce(call, [store], { layout: store.layout }, async (context) => {
    const { team } = context;
    const original = denseOf(store);
    const input = await aligned(team, transposedIf(triangle === "upper", original), tiled(original.layout, BLOCK));
    const factor = lowerTriangleOf(input, input.values !== original.values);
    const diagonal = await diagonalOf(team, original);
    const failure = (await factorInPlace(context, factor)) ?? findLostPivot(diagonal, await diagonalOf(team, factor));
    if (failure !== undefined) {
      await checkFinite(context, "the matrix", original, checkSymmetry ? undefined : triangle);
      const value = failure.value > 0 ? "zero to working precision" : failure.value;
      throw new NotPositiveDefiniteError(call, `pivot ${failure.pivot} (counting from 0) is ${value}`, failure.pivot);
    }
    if (checkSymmetry) await checkSymmetric(context, original, diagonal);
    return transposedIf(triangle === "upper", factor);
  });
  return containerOf(result);
}
