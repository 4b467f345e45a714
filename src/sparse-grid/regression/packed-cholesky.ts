/** Where row i of a packed lower triangle starts. */
export const rowStart = (row: number): number => (row * (row + 1)) / 2;

/** The Cholesky factor of a packed matrix plus a diagonal, which grows by rows as the matrix does. */
export class PackedCholesky {
  #factor = new Float64Array(0);
  #size = 0;

  /** Factors the rows that are new. The earlier rows of `matrix` and `diagonal` must not have changed. */
  extend(matrix: Float64Array, diagonal: Float64Array): void {
    const factor = new Float64Array(rowStart(diagonal.length));
    factor.set(this.#factor);
    for (let i = this.#size; i < diagonal.length; i++) {
      const row = rowStart(i);
      factor.set(matrix.subarray(row, row + i), row);
      substituteForward(factor, factor, row, i);
      const whole = matrix[row + i]! + diagonal[i]!;
      const pivot = whole - dot(factor, row, factor, row, i);
      // A function that the rows cannot tell from the earlier ones gets a surplus of zero.
      factor[row + i] = pivot > 1e-13 * whole ? Math.sqrt(pivot) : Infinity;
    }
    this.#factor = factor;
    this.#size = diagonal.length;
  }

  solve(right: Float64Array): Float64Array {
    const factor = this.#factor;
    const x = right.slice();
    substituteForward(factor, x, 0, this.#size);
    for (let i = this.#size - 1; i >= 0; i--) {
      const row = rowStart(i);
      const value = x[i]! / factor[row + i]!;
      x[i] = value;
      for (let j = 0; j < i; j++) x[j]! -= value * factor[row + j]!;
    }
    return x;
  }
}

function substituteForward(factor: Float64Array, x: Float64Array, start: number, count: number): void {
  for (let j = 0, row = 0; j < count; row += ++j) {
    x[start + j] = (x[start + j]! - dot(factor, row, x, start, j)) / factor[row + j]!;
  }
}

/** Four sums, so that the additions do not wait for each other. */
function dot(a: Float64Array, i: number, b: Float64Array, j: number, count: number): number {
  const end = i + count;
  let s0 = 0;
  let s1 = 0;
  let s2 = 0;
  let s3 = 0;
  for (; i + 3 < end; i += 4, j += 4) {
    s0 += a[i]! * b[j]!;
    s1 += a[i + 1]! * b[j + 1]!;
    s2 += a[i + 2]! * b[j + 2]!;
    s3 += a[i + 3]! * b[j + 3]!;
  }
  for (; i < end; i++, j++) s0 += a[i]! * b[j]!;
  return s0 + s1 + s2 + s3;
}
