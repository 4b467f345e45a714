import { probeOf } from "../../actors/gang/internals";
import { type Block, rowRange, subBlock } from "../kernels/dense/block";
import { factorCholesky } from "../kernels/dense/cholesky";
import { type DenseKernel, SUBTRACT_TRANSPOSED } from "../kernels/dense/kernel";
import { type Dense, localBlock } from "./dense";
import { type Step, stepsOf } from "./layouts";
import type { Context } from "./operation";
import { isInGrid, PanelExchange, type Run, runsOf } from "./panel";

/** A pivot that is not positive. */
export type Failure = { readonly pivot: number; readonly value: number } | undefined;

/** Asking all locations whether a pivot has failed makes them wait for each other, so it is not done at every step. */
const STEPS_BETWEEN_CHECKS = 4;

/** At n = 2048, steps of 256 took an eighth less time than steps of 128, mostly because locations wait half as often. */
const STEP_WIDTH = 256;

const earlier = (a: Failure, b: Failure) => (a && (!b || a.pivot <= b.pivot) ? a : b);

/**
 * Subtracts `panel` times the transpose of `across` from the lower triangle that follows `step`. The triangle is halved
 * again and again, so that a few large products cover most of it. The small squares that remain on the diagonal
 * are updated whole: each lies within the diagonal block of a later step, which clears its upper part.
 */
function updateTrailing(kernel: DenseKernel, matrix: Dense, step: Step, panel: Block, across: Block): void {
  const { rows, localRows, localCols } = matrix.layout;
  const width = step.to - step.from;
  const leaf = width / 4;
  const update = (top: number, bottom: number, left: number, right: number) => {
    const [row, col] = [localRows.countBelow(top), localCols.countBelow(left)];
    const [height, breadth] = [localRows.countBelow(bottom) - row, localCols.countBelow(right) - col];
    const target = subBlock(localBlock(matrix), row, col, height, breadth);
    const own = subBlock(panel, row - step.rowTo, 0, height, width);
    if (top === left && height === bottom - top && breadth === height) kernel.subtractGram(own, target);
    else kernel.multiply(own, subBlock(across, col - step.colTo, 0, breadth, width), target, SUBTRACT_TRANSPOSED);
  };
  const updateTriangle = (from: number, to: number) => {
    if (to - from <= leaf) return update(from, to, from, to);
    const middle = from + leaf * Math.ceil((to - from) / (2 * leaf));
    updateTriangle(from, middle);
    update(middle, to, from, middle);
    updateTriangle(middle, to);
  };
  if (step.to < rows.length) updateTriangle(step.to, rows.length);
}

/** The rows of the panel below `step` that have the indices of this location's columns. */
function rowsLikeOwnColumns({ layout }: Dense, step: Step): Run[] {
  const { rows, cols, localCols } = layout;
  const runs: Run[] = [];
  for (let col = step.colTo; col < localCols.size; ) {
    const from = localCols.at(col);
    const to = Math.min(cols.length, localCols.runEnd(from));
    for (const run of runsOf(rows, from, to)) runs.push({ ...run, start: run.start - step.rowTo });
    col += to - from;
  }
  return runs;
}

/** Returns the function that does this location's part of one step of the right-looking factorisation. */
function stepper({ gang, kernel }: Context, matrix: Dense, cleanup: DisposableStack) {
  const { layout } = matrix;
  const local = localBlock(matrix);
  const down = cleanup.use(new PanelExchange(gang, layout, "rows"));
  const along = cleanup.use(new PanelExchange(gang, layout, "cols"));
  return async (step: Step): Promise<Failure> => {
    const { from, to, rowFrom, rowTo } = step;
    const [rows, cols] = [runsOf(layout.rows, from, to), runsOf(layout.cols, from, to)];
    // Every location factorises the diagonal block and solves for its rows of the panel, where it would else wait.
    // A dense copy of the strip is solved and multiplied faster than a window with the matrix's long stride.
    const strip = await along.copy(rowRange(local, rowFrom), cols);
    const inStrip = rows.map((run) => ({ ...run, start: run.start - rowFrom }));
    const diagonal = await down.copy(strip, inStrip);
    const failed = factorCholesky(kernel, diagonal);
    const failure = failed < 0 ? undefined : { pivot: from + failed, value: diagonal.data[failed * (to - from + 1)]! };
    const panel = rowRange(strip, rowTo - rowFrom);
    kernel.solveRightTransposed(diagonal, panel);
    down.putBack(diagonal, inStrip, strip);
    along.putBack(strip, cols, rowRange(local, rowFrom));
    updateTrailing(kernel, matrix, step, panel, await down.view(panel, rowsLikeOwnColumns(matrix, step)));
    return failure;
  };
}

/** Collective. Overwrites a lower triangle with its Cholesky factor, or stops soon after the first bad pivot. */
export async function factorInPlace(context: Context, matrix: Dense): Promise<Failure> {
  const { gang, call } = context;
  const steps = stepsOf(matrix.layout, Math.min(STEP_WIDTH, 4 * Math.ceil(matrix.layout.rows.length / 32) || 1));
  using cleanup = new DisposableStack();
  const takeStep = isInGrid(matrix.layout) ? stepper(context, matrix, cleanup) : undefined;
  let failure: Failure;
  for (const [index, step] of steps.entries()) {
    probeOf(gang).progress(call, index, steps.length);
    failure = earlier(failure, await takeStep?.(step));
    if ((index + 1) % STEPS_BETWEEN_CHECKS !== 0 && index + 1 < steps.length) continue;
    failure = await gang.allReduce<Failure>(failure, earlier);
    if (failure !== undefined) break;
  }
  probeOf(gang).progressDone();
  return failure;
}
