import type { Layout } from "../containers/core/layout";
import { balanced } from "../partition/contiguous";
import { blockCyclic } from "../partition/cyclic";
import { gridShape } from "../partition/grid";
import type { Partition1D } from "../partition/partition";

/** Products of this depth run near the kernels' peak, and the diagonal blocks, which are serial, stay cheap. */
const DEFAULT_BLOCK = 128;
/** A caller's own blocks are kept unless they are both smaller than this and more than `MOST_SMALL_BLOCKS`. */
const SMALL_BLOCK = 32;
const MOST_SMALL_BLOCKS = 256;

/** Divides `length` indices in the manner of `model`. */
export function partitionLike(model: Partition1D, length: number): Partition1D {
  if (length === model.length) return model;
  return model.blockSize === undefined
    ? balanced(length, model.size)
    : blockCyclic(length, model.size, model.blockSize);
}

/** Another shape on the process grid of `model`, with its block sizes. */
export function reshaped(model: Layout, rows: number, cols: number): Layout {
  return model.with({ rows: partitionLike(model.rows, rows), cols: partitionLike(model.cols, cols) });
}

/** A container stores an array as one row; here it is one column. The local elements are the same. */
export function asMatrix(layout: Layout): Layout {
  return layout.dimensions === 1
    ? layout.derived("as a column", () => layout.transposed().with({ dimensions: 2 }))
    : layout;
}

/** The block-cyclic layout with square blocks in which a matrix is factorised: its own, if that is one. */
export function tiled(layout: Layout, largestBlock = DEFAULT_BLOCK): Layout {
  const { rows, cols, locations } = layout;
  const own = rows.blockSize;
  const isSquare = own !== undefined && own === cols.blockSize;
  if (isSquare && (own >= SMALL_BLOCK || rows.length <= own * MOST_SMALL_BLOCKS)) return layout;
  const [gridRows, gridCols] = gridShape(locations);
  // At least four rounds of blocks keep all locations busy until near the end.
  const block = Math.min(largestBlock, 4 * Math.max(1, Math.ceil(rows.length / (16 * gridRows))));
  return layout.with({
    rows: blockCyclic(rows.length, gridRows, block),
    cols: blockCyclic(cols.length, gridCols, block),
    ranks: Array.from({ length: locations }, (_, rank) => rank),
  });
}

/** One diagonal block of a tiled layout: its global indices, and where they begin and end among the local ones. */
export interface Step {
  readonly from: number;
  readonly to: number;
  readonly rowFrom: number;
  readonly rowTo: number;
  readonly colFrom: number;
  readonly colTo: number;
}

export function stepsOf({ rows, localRows, localCols }: Layout, block = rows.blockSize!): Step[] {
  return Array.from({ length: Math.ceil(rows.length / block) }, (_, index) => {
    const from = index * block;
    const to = Math.min(rows.length, from + block);
    const [rowFrom, rowTo] = [localRows.countBelow(from), localRows.countBelow(to)];
    return { from, to, rowFrom, rowTo, colFrom: localCols.countBelow(from), colTo: localCols.countBelow(to) };
  });
}
