import type { Gang } from "../../actors/gang/gang";
import type { Layout } from "../containers/core/layout";
import { transfer } from "../containers/core/transfer";
import { type Block, denseBlock } from "../kernels/dense/block";
import { checkCapacity } from "../kernels/elements";
import { prefault } from "../kernels/prefault";
import { transposeElements } from "../kernels/rectangles";
import { moveRows, movesWholeRows } from "./move-rows";

/** One location's share of a matrix of doubles. A vector is a matrix of one column. */
export interface Dense {
  readonly layout: Layout;
  readonly values: Float64Array;
}

export function localBlock({ layout, values }: Dense): Block {
  return denseBlock(layout.localRows.size, layout.localCols.size, values);
}

/** A share that is too large is refused on every location. */
export function zeros(layout: Layout): Dense {
  for (let rank = 0; rank < layout.locations; rank++) {
    checkCapacity(Float64Array, layout.rowsOf(rank).size * layout.colsOf(rank).size);
  }
  const values = new Float64Array(layout.localSize);
  prefault(values);
  return { layout, values };
}

/** Collective. A copy in `layout`, which the caller may overwrite. */
export async function copied(team: Gang, source: Dense, layout: Layout): Promise<Dense> {
  const target = zeros(layout);
  if (source.layout.matches(layout)) target.values.set(source.values);
  else if (movesWholeRows(source.layout, layout)) await moveRows(team, source, target);
  else await transfer(team, source, target);
  return target;
}

/** Collective. The matrix in `layout`. It shares the memory of `source` if no element has to move. */
export async function aligned(team: Gang, source: Dense, layout: Layout): Promise<Dense> {
  return source.layout.matches(layout) ? { layout, values: source.values } : copied(team, source, layout);
}

/** Collective. All entries of a vector, not to be overwritten. */
export async function wholeVector(team: Gang, vector: Dense): Promise<Float64Array> {
  return (await aligned(team, vector, vector.layout.whole())).values;
}

/** Local. The transpose, with every element still on its location. Not to be overwritten. */
export function transposed({ layout, values }: Dense): Dense {
  const [rows, cols] = [layout.localRows.size, layout.localCols.size];
  return {
    layout: layout.transposed(),
    values: rows === 1 || cols === 1 ? values : (transposeElements(values, rows, cols) as Float64Array),
  };
}

export const transposedIf = (flag: boolean, matrix: Dense) => (flag ? transposed(matrix) : matrix);

/** Collective. Adds up what each location computed from its share of a matrix in `layout`. */
export async function sumShares(team: Gang, layout: Layout, partials: Float64Array): Promise<Float64Array> {
  return layout.replicated || team.size === 1 ? partials : team.allReduce(partials, (a: number, b: number) => a + b);
}

/** Collective. The whole diagonal of a square matrix. */
export function diagonalOf(team: Gang, { layout, values }: Dense): Promise<Float64Array> {
  const diagonal = new Float64Array(layout.rows.length);
  const { localRows, localCols } = layout;
  for (let row = 0; row < localRows.size; row++) {
    const index = localRows.at(row);
    const col = localCols.indexOf(index);
    if (col >= 0) diagonal[index] = values[row * localCols.size + col]!;
  }
  return sumShares(team, layout, diagonal);
}
