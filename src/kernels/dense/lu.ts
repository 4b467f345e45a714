import { type Block, colRange, rowRange, subBlock, swapRows } from "./block";
import { type DenseKernel, SUBTRACT, type TriangularShape } from "./kernel";

export const UNIT_LOWER: TriangularShape = { triangle: "lower", unitDiagonal: true };

/** Panels up to this width are eliminated column by column. */
const NARROW = 8;

/**
 * Overwrites a panel, at least as tall as wide, with L and U of its factorisation with partial pivoting.
 * Step k swapped rows k and `swaps[k]`. A column with no pivot leaves a zero on the diagonal of U.
 */
export function factorLu(kernel: DenseKernel, panel: Block): Int32Array {
  const swaps = new Int32Array(panel.cols);
  const factorColumns = (from: number, to: number): void => {
    if (to - from <= NARROW) {
      for (let k = from; k < to; k++) swaps[k] = eliminate(panel, k, to);
      return;
    }
    const middle = (from + to) >> 1;
    factorColumns(from, middle);
    const left = rowRange(colRange(panel, from, middle), from);
    const right = rowRange(colRange(panel, middle, to), from);
    const width = middle - from;
    kernel.solveLeft(subBlock(left, 0, 0, width, width), rowRange(right, 0, width), UNIT_LOWER);
    kernel.multiply(rowRange(left, width), rowRange(right, 0, width), rowRange(right, width), SUBTRACT);
    factorColumns(middle, to);
  };
  factorColumns(0, panel.cols);
  return swaps;
}

/** Brings the largest entry of column k to the diagonal, and clears the column out of those before `end`. */
function eliminate(panel: Block, k: number, end: number): number {
  const { data, offset, rows, stride } = panel;
  let best = k;
  let largest = 0;
  for (let i = k; i < rows; i++) {
    const size = Math.abs(data[offset + i * stride + k]!);
    if (size > largest) {
      largest = size;
      best = i;
    }
  }
  if (largest === 0) return k;
  swapRows(panel, k, best);
  const pivotRow = offset + k * stride;
  const pivot = data[pivotRow + k]!;
  for (let i = k + 1; i < rows; i++) {
    const row = offset + i * stride;
    const factor = data[row + k]! / pivot;
    data[row + k] = factor;
    for (let j = k + 1; j < end; j++) data[row + j]! -= factor * data[pivotRow + j]!;
  }
  return best;
}
