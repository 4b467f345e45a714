import { checkFlag, checkOptions } from "../../actors/base/checks";
import type { Triangle } from "../kernels/dense/kernel";
import { prefault } from "../kernels/prefault";
import { checkFinite, checkTriangle, outOf, squareOf } from "./checks";
import { type Failure, factorInPlace } from "./cholesky-steps";
import { aligned, type Dense, diagonalOf, transposedIf } from "./dense";
import { NotPositiveDefiniteError } from "./errors";
import { tiled } from "./layouts";
import { containerOf, denseOf, type Float64Matrix, type Matrix, memoryOf, produce } from "./operation";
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

/** The lower triangle of `a` with zeros above it: in `target`, which may be `a`, or else in new memory. */
function lowerTriangleOf(a: Dense, target: Dense | undefined): Dense {
  const { localRows, localCols } = a.layout;
  const values = target?.values ?? new Float64Array(a.values.length);
  for (let row = 0; row < localRows.size; row++) {
    const start = row * localCols.size;
    const end = start + localCols.countBelow(localRows.at(row) + 1);
    if (target === undefined) prefault(values.subarray(start, end));
    else values.fill(0, end, start + localCols.size);
    if (values !== a.values) values.set(a.values.subarray(start, end), start);
  }
  return { layout: a.layout, values };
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
 * for a matrix that is not square, finite and symmetric. `out` may be `a`; after a failed pivot it holds nothing of use.
 */
export function cholesky<Out extends Matrix>(a: Matrix, options: CholeskyOptions & { readonly out: Out }): Promise<Out>;
/** Collective. The Cholesky factor of a symmetric positive definite matrix, as a new matrix distributed like it. */
export function cholesky(a: Matrix, options?: CholeskyOptions): Promise<Float64Matrix>;
export async function cholesky(a: Matrix, options: CholeskyOptions & { out?: Matrix } = {}): Promise<Matrix> {
  const call = "cholesky";
  checkOptions(call, options, ["triangle", "checkSymmetry", "out"]);
  const triangle = checkTriangle(call, options.triangle);
  const checkSymmetry = checkFlag(`${call}: checkSymmetry`, options.checkSymmetry, true);
  const store = squareOf(call, a);
  const out = outOf(call, options.out, a.rows, a.cols);

  const settings = () => ({ triangle, checkSymmetry });
  const result = await produce(call, [store], { layout: store.layout, out, settings }, async (context) => {
    const { gang } = context;
    const original = denseOf(store);
    const diagonal = await diagonalOf(gang, original);
    if (checkSymmetry && diagonal.every((entry) => entry > 0)) await checkSymmetric(context, original, diagonal);
    else if (checkSymmetry) await checkFinite(context, "the matrix", original);

    const input = await aligned(gang, transposedIf(triangle === "upper", original), tiled(original.layout, BLOCK));
    const isCopy = input.values !== original.values;
    const factor = lowerTriangleOf(input, isCopy ? input : memoryOf(out, input.layout));
    const failure = (await factorInPlace(context, factor)) ?? findLostPivot(diagonal, await diagonalOf(gang, factor));
    if (failure === undefined) return transposedIf(triangle === "upper", factor);

    if (!checkSymmetry && out?.root !== store.root) await checkFinite(context, "the matrix", original, triangle);
    const value = failure.value > 0 && failure.value < Infinity ? "zero to working precision" : failure.value;
    throw new NotPositiveDefiniteError(call, `pivot ${failure.pivot} (counting from 0) is ${value}`, failure.pivot);
  });
  return options.out ?? containerOf(result);
}
