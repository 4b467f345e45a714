import { checkOptions } from "../../actors/base/checks";
import { probeOf } from "../../actors/gang/internals";
import { type Block, colRange, copyBlock, rowRange, subBlock } from "../kernels/dense/block";
import { factorCholesky } from "../kernels/dense/cholesky";
import { type DenseKernel, SUBTRACT_TRANSPOSED, type Triangle } from "../kernels/dense/kernel";
import { checkFinite, checkFlag, checkTriangle, squareOf } from "./checks";
import { aligned, type Dense, diagonalOf, localBlock, transposedIf, zeros } from "./dense";
import { NotPositiveDefiniteError } from "./errors";
import { type Step, stepsOf, tiled } from "./layouts";
import { type Context, containerOf, denseOf, type Float64Matrix, type Matrix, produce } from "./operation";
import { isInGrid, PanelExchange, type Run, runsOf } from "./panel";
import { roundingBound } from "./singularity";
import { checkSymmetric } from "./symmetry";

export interface CholeskyOptions {
  /** `"lower"`, the default, gives L with A = L Lᵀ. `"upper"` gives U with A = Uᵀ U. */
  readonly triangle?: Triangle;
  /** Default true. If false, only that triangle of the matrix is read, as in LAPACK. */
  readonly checkSymmetry?: boolean;
}

type Failure = { readonly pivot: number; readonly value: number } | undefined;

/** Asking all locations whether a pivot has failed makes them wait for each other, so it is not done at every step. */
const STEPS_BETWEEN_CHECKS = 8;

const earlier = (a: Failure, b: Failure) => (a && (!b || a.pivot <= b.pivot) ? a : b);

/** The lower triangle of `a`, with zeros above it. With `inPlace`, in the memory of `a`. */
function lowerTriangleOf(a: Dense, inPlace: boolean): Dense {
  const { localRows, localCols } = a.layout;
  const lower = inPlace ? a : zeros(a.layout);
  for (let row = 0; row < localRows.size; row++) {
    const start = row * localCols.size;
    const end = start + localCols.countBelow(localRows.at(row) + 1);
    if (inPlace) lower.values.fill(0, end, start + localCols.size);
    else lower.values.set(a.values.subarray(start, end), start);
  }
  return lower;
}

/**
 * Subtracts `panel` times the transpose of `across` from the lower triangle that follows `step`.
 * The triangle is halved again and again, so that most of it is covered by a few large products.
 */
function updateTrailing(kernel: DenseKernel, matrix: Dense, step: Step, panel: Block, across: Block): void {
  const { rows, localRows, localCols } = matrix.layout;
  const block = rows.blockSize!;
  const update = (top: number, bottom: number, left: number, right: number) => {
    const [row, col] = [localRows.countBelow(top), localCols.countBelow(left)];
    const target = subBlock(
      localBlock(matrix),
      row,
      col,
      localRows.countBelow(bottom) - row,
      localCols.countBelow(right) - col,
    );
    if (target.rows === 0 || target.cols === 0) return;
    const own = subBlock(panel, row - step.rowTo, 0, target.rows, panel.cols);
    if (top === left) kernel.subtractGram(own, target);
    else
      kernel.multiply(
        own,
        subBlock(across, col - step.colTo, 0, target.cols, across.cols),
        target,
        SUBTRACT_TRANSPOSED,
      );
  };
  const updateTriangle = (from: number, to: number) => {
    if (to - from <= block) return update(from, to, from, to);
    const middle = from + block * Math.ceil((to - from) / (2 * block));
    updateTriangle(from, middle);
    update(middle, to, from, middle);
    updateTriangle(middle, to);
  };
  updateTriangle(step.to, rows.length);
}

/** Returns the function that does this location's part of one step of the right-looking factorisation. */
function stepper({ team, kernel }: Context, matrix: Dense, steps: readonly Step[]) {
  const { layout } = matrix;
  const local = localBlock(matrix);
  const down = new PanelExchange(team, layout, "rows");
  const along = new PanelExchange(team, layout, "cols");
  return async (step: Step): Promise<Failure> => {
    const { from, to, rowFrom, rowTo, colFrom, colTo } = step;
    let failure: Failure;
    if (colTo > colFrom) {
      const strip = colRange(local, colFrom, colTo);
      // Each location of the grid's column factorises the diagonal block itself, where it would else wait for it.
      const diagonal = await down.copy(strip, runsOf(layout.rows, from, to));
      const failed = factorCholesky(kernel, diagonal);
      if (failed >= 0) failure = { pivot: from + failed, value: diagonal.data[failed * (diagonal.stride + 1)]! };
      if (rowTo > rowFrom) copyBlock(diagonal, rowRange(strip, rowFrom, rowTo));
      kernel.solveRightTransposed(diagonal, rowRange(strip, rowTo));
    }
    const panel = await along.view(rowRange(local, rowTo), runsOf(layout.cols, from, to));
    const matchingOwnColumns = steps
      .filter((later) => later.from >= to && later.colTo > later.colFrom)
      .map(
        (later): Run => ({
          owner: layout.rows.find(later.from),
          start: later.rowFrom - rowTo,
          count: later.to - later.from,
        }),
      );
    updateTrailing(kernel, matrix, step, panel, await down.view(panel, matchingOwnColumns));
    return failure;
  };
}

async function factorInPlace(context: Context, matrix: Dense): Promise<Failure> {
  const { team, call } = context;
  const steps = stepsOf(matrix.layout);
  const takeStep = isInGrid(matrix.layout) ? stepper(context, matrix, steps) : undefined;
  let failure: Failure;
  for (const [index, step] of steps.entries()) {
    probeOf(team).progress(call, index, steps.length);
    failure = earlier(failure, await takeStep?.(step));
    if ((index + 1) % STEPS_BETWEEN_CHECKS !== 0 && index + 1 < steps.length) continue;
    failure = await team.allReduce<Failure>(failure, earlier);
    if (failure !== undefined) break;
  }
  probeOf(team).progressDone();
  return failure;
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
    const input = await aligned(team, transposedIf(triangle === "upper", original), tiled(original.layout));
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
