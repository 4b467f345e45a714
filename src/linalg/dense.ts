import type { Gang } from "../../actors/gang/gang";
import type { Layout } from "../containers/core/layout";
import { transfer } from "../containers/core/transfer";
import { type Block, denseBlock } from "../kernels/dense/block";
import { allocate, checkCapacity } from "../kernels/elements";
import { prefault } from "../kernels/prefault";
import { transposeElements } from "../kernels/rectangles";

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
  checkCapacity(Float64Array, layout.largestSize);
  const values = allocate(Float64Array, layout.localSize) as Float64Array;
  prefault(values);
  return { layout, values };
}

/** Collective. A copy in `layout`, which the caller may overwrite. */
export async function copied(gang: Gang, source: Dense, layout: Layout): Promise<Dense> {
  const target = zeros(layout);
  if (source.layout.matches(layout)) target.values.set(source.values);
  else await transfer(gang, source, target);
  return target;
}

/** Collective. Takes O(log P) messages, where a transfer would send each part to every location. */
async function gatheredVector(gang: Gang, source: Dense, layout: Layout): Promise<Dense> {
  const whole = zeros(layout);
  for (const [rank, part] of (await gang.allGather(source.values)).entries()) {
    if (part.length === 0) continue;
    source.layout.rowsOf(rank).forEachRun((offset, count, first, step) => {
      for (let k = 0; k < count; k++) whole.values[first + k * step] = part[offset + k]!;
    });
  }
  return whole;
}

/** Collective. The matrix in `layout`. It shares the memory of `source` if no element has to move. */
export async function aligned(gang: Gang, source: Dense, layout: Layout): Promise<Dense> {
  if (source.layout.matches(layout)) return { layout, values: source.values };
  const isWholeVector = layout.replicated && !source.layout.replicated && layout.cols.length === 1;
  return isWholeVector ? gatheredVector(gang, source, layout) : copied(gang, source, layout);
}

/** Collective. All entries of a vector, not to be overwritten. */
export async function wholeVector(gang: Gang, vector: Dense): Promise<Float64Array> {
  return (await aligned(gang, vector, vector.layout.whole())).values;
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
export async function sumShares(gang: Gang, layout: Layout, partials: Float64Array): Promise<Float64Array> {
  return layout.replicated || gang.size === 1 ? partials : gang.allReduce(partials, (a: number, b: number) => a + b);
}

/** Collective. The whole diagonal of a square matrix. */
export function diagonalOf(gang: Gang, { layout, values }: Dense): Promise<Float64Array> {
  const diagonal = new Float64Array(layout.rows.length);
  const { localRows, localCols } = layout;
  for (let row = 0; row < localRows.size; row++) {
    const index = localRows.at(row);
    const col = localCols.indexOf(index);
    if (col >= 0) diagonal[index] = values[row * localCols.size + col]!;
  }
  return sumShares(gang, layout, diagonal);
}
