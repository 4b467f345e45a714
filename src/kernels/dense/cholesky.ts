import type { Block } from "./block";
import type { DenseKernel } from "./kernel";
import { quarters } from "./triangular";

const SMALL = 16;

/**
 * Overwrites the lower triangle of `a` with its Cholesky factor, and the rest with zeros. Returns -1, or else the
 * index of the first pivot that is not positive and finite, whose value is then left on the diagonal.
 */
export function factorCholesky(kernel: DenseKernel, a: Block): number {
  const failed = kernel.factorLower(a);
  for (let i = 0; i < a.rows; i++) {
    const row = a.offset + i * a.stride;
    a.data.fill(0, row + i + 1, row + a.cols);
  }
  return failed;
}

/** `factorLower` from a kernel's other operations. */
export function factorByHalves(kernel: DenseKernel, a: Block): number {
  if (a.rows <= SMALL) return factorByRows(a);
  const { half, first, below, last } = quarters(a);
  const failedEarly = factorByHalves(kernel, first);
  if (failedEarly >= 0) return failedEarly;
  kernel.solveRightTransposed(first, below);
  kernel.subtractGram(below, last);
  const failedLate = factorByHalves(kernel, last);
  return failedLate < 0 ? -1 : half + failedLate;
}

function factorByRows({ data, offset, rows, stride }: Block): number {
  for (let i = 0; i < rows; i++) {
    const row = offset + i * stride;
    for (let j = 0; j <= i; j++) {
      const other = offset + j * stride;
      let rest = data[row + j]!;
      for (let k = 0; k < j; k++) rest -= data[row + k]! * data[other + k]!;
      data[row + j] = j < i ? rest / data[other + j]! : rest;
    }
    const pivot = data[row + i]!;
    if (!(pivot > 0 && pivot < Infinity)) return i;
    data[row + i] = Math.sqrt(pivot);
  }
  return -1;
}
