import { ArgumentError } from "../../actors/base/errors";
import { probeOf } from "../../actors/gang/internals";
import { colRange, copyBlock, denseBlock, rowRange } from "../kernels/dense/block";
import { SUBTRACT } from "../kernels/dense/kernel";
import { factorLu, UNIT_LOWER } from "../kernels/dense/lu";
import { checkFinite } from "./checks";
import { copied, type Dense, diagonalOf, localBlock } from "./dense";
import { stepsOf, tiled } from "./layouts";
import { pick } from "./matrix-vector";
import type { Context } from "./operation";
import { isInGrid, PanelExchange, runsOf } from "./panel";
import { swapRowsOf } from "./pivoting";
import { inversePowersOfTwo, largestEntries, needsScaling, scaleRows } from "./scaling";
import { findZeroPivot } from "./singularity";

/** P S A = L U, where the diagonal matrix S makes the rows alike in size. */
export interface Elimination {
  /** L below the diagonal and U on and above it, in a tiled layout. */
  readonly factors: Dense;
  /** Row k was swapped with row `pivots[k]`. */
  readonly pivots: Int32Array;
  /** For each row, the power of two that brings its largest entry near 1. */
  readonly rowScales: Float64Array;
  /** The diagonal of S: `rowScales`, or undefined if the rows were alike enough. */
  readonly scales: Float64Array | undefined;
  /** The diagonal of U. */
  readonly diagonal: Float64Array;
  /** The first pivot that is zero to working precision, or -1. */
  readonly singular: number;
}

async function eliminateInPlace(context: Context, matrix: Dense, pivots: Int32Array): Promise<void> {
  const { call, gang, kernel } = context;
  const { layout } = matrix;
  const order = layout.rows.length;
  const local = localBlock(matrix);
  using panels = new PanelExchange(gang, layout, "rows");
  using down = new PanelExchange(gang, layout, "rows");
  using along = new PanelExchange(gang, layout, "cols");

  for (const step of stepsOf(layout)) {
    const { from, to, rowFrom, rowTo, colFrom, colTo } = step;
    const width = to - from;
    probeOf(gang).progress(call, from, order);
    // Each location of the grid's column factorises the whole panel: one exchange, where a search costs one per pivot.
    const [strip, rows] = [colRange(local, colFrom, colTo), runsOf(layout.rows, from, order)];
    const panel = colTo > colFrom ? await panels.copy(strip, rows) : undefined;
    const found = panel && { swaps: factorLu(kernel, panel), corner: panel.data.subarray(0, width * width) };
    const { swaps, corner } = await along.broadcast(found, layout.cols.find(from));
    pivots.set(
      swaps.map((row) => from + row),
      from,
    );

    const u = colRange(await swapRowsOf(down, matrix, step, pivots), colTo);
    if (panel) panels.putBack(panel, rows, strip);
    kernel.solveLeft(denseBlock(width, width, corner), u, UNIT_LOWER);
    if (rowTo > rowFrom) copyBlock(u, colRange(rowRange(local, rowFrom, rowTo), colTo));
    const l = await along.view(rowRange(local, rowTo), runsOf(layout.cols, from, to));
    kernel.multiply(l, u, colRange(rowRange(local, rowTo), colTo), SUBTRACT);
  }
  probeOf(gang).progressDone();
}

/** Collective. Gaussian elimination with partial pivoting, on a copy. A right-hand side `b` is only checked. */
export async function eliminate(context: Context, a: Dense, b?: Dense): Promise<Elimination> {
  const { call, gang } = context;
  await checkFinite(context, "the matrix", a);
  if (b !== undefined) await checkFinite(context, "b", b);
  const factors = await copied(gang, a, tiled(a.layout));
  const { layout } = factors;
  const rowScales = inversePowersOfTwo(await largestEntries(gang, factors));
  const scales = needsScaling(rowScales) ? rowScales : undefined;
  if (scales) scaleRows(factors, scales);
  const known = new Int32Array(layout.rows.length);
  if (isInGrid(layout)) await eliminateInPlace(context, factors, known);

  const pivots = (await gang.broadcast(known, { root: layout.rankAt(0, 0) }))!;
  const diagonal = await diagonalOf(gang, factors);
  const overflow = diagonal.findIndex((pivot) => !Number.isFinite(pivot));
  if (overflow >= 0)
    throw new ArgumentError(`${call}: pivot ${overflow} (counting from 0) overflows; scale the matrix down`);
  return { factors, pivots, rowScales, scales, diagonal, singular: await findZeroPivot(gang, factors, diagonal) };
}

/** Local. Turns the factors, in place, into those of P A itself. */
export function withoutScales({ factors, pivots, scales }: Elimination): Dense {
  if (scales === undefined) return factors;
  const swapped = scales.slice();
  for (const [k, other] of pivots.entries()) [swapped[k], swapped[other]] = [swapped[other]!, swapped[k]!];
  const { localRows, localCols } = factors.layout;
  const ofColumns = pick(swapped, localCols);
  for (const [row, scale] of pick(swapped, localRows).entries()) {
    const inL = localCols.countBelow(localRows.at(row));
    for (let col = 0, at = row * localCols.size; col < localCols.size; col++, at++) {
      factors.values[at] = (factors.values[at]! * (col < inL ? ofColumns[col]! : 1)) / scale;
    }
  }
  return factors;
}
