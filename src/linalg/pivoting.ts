import type { Layout } from "../containers/core/layout";
import { type Block, copyBlock, rowRange } from "../kernels/dense/block";
import { type Dense, localBlock } from "./dense";
import type { Step } from "./layouts";
import { type PanelExchange, runsOf } from "./panel";

/** For each row that the swaps of `step` fill, the row that it gets. The rows of the step itself come first. */
function movesOf({ from, to }: Step, pivots: Int32Array): Map<number, number> {
  const sources = new Map<number, number>();
  for (let row = from; row < to; row++) sources.set(row, row);
  for (let row = from; row < to; row++) {
    const other = pivots[row]!;
    const displaced = sources.get(row)!;
    sources.set(row, sources.get(other) ?? other);
    sources.set(other, displaced);
  }
  return sources;
}

const runOfRow = (layout: Layout, row: number) => runsOf(layout.rows, row, row + 1)[0]!;

/**
 * Swaps each row k of `step` with row `pivots[k]`, in order, in one exchange down the grid's column.
 * Returns a copy of the step's new rows, on every location of that column.
 */
export async function swapRowsOf(down: PanelExchange, matrix: Dense, step: Step, pivots: Int32Array): Promise<Block> {
  const { layout } = matrix;
  const local = localBlock(matrix);
  const moves = movesOf(step, pivots);
  const moved = await down.copy(
    local,
    Array.from(moves.values(), (source) => runOfRow(layout, source)),
  );
  for (const [position, target] of [...moves.keys()].entries()) {
    const row = layout.localRows.indexOf(target);
    if (row >= 0) copyBlock(rowRange(moved, position, position + 1), rowRange(local, row, row + 1));
  }
  return rowRange(moved, 0, step.to - step.from);
}
