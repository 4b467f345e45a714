import type { Block } from "./block";
import type { Product } from "./kernel";

/** y += alpha op(A) x for one column y. Each entry of A is used once, so packing it would only add traffic. */
export function multiplyVector(a: Block, x: Block, y: Block, { alpha, transposeA, transposeB }: Product): void {
  const inner = transposeA ? a.rows : a.cols;
  const step = transposeB ? 1 : x.stride;
  const factors = new Float64Array(inner);
  for (let k = 0; k < inner; k++) factors[k] = x.data[x.offset + k * step]!;
  const sums = new Float64Array(y.rows);
  if (transposeA) combineRows(a, factors, sums);
  else dotRows(a, factors, sums);
  for (let i = 0; i < y.rows; i++) y.data[y.offset + i * y.stride]! += alpha * sums[i]!;
}

// Both loops take four rows at a time, which keeps four additions in flight and reads the vector a quarter as often.

function dotRows({ data, offset, rows, cols, stride }: Block, factors: Float64Array, sums: Float64Array): void {
  let i = 0;
  for (; i + 4 <= rows; i += 4) {
    let first = 0;
    let second = 0;
    let third = 0;
    let fourth = 0;
    for (let j = 0, at = offset + i * stride; j < cols; j++, at++) {
      const factor = factors[j]!;
      first += data[at]! * factor;
      second += data[at + stride]! * factor;
      third += data[at + 2 * stride]! * factor;
      fourth += data[at + 3 * stride]! * factor;
    }
    sums[i] = first;
    sums[i + 1] = second;
    sums[i + 2] = third;
    sums[i + 3] = fourth;
  }
  for (; i < rows; i++) {
    for (let j = 0; j < cols; j++) sums[i]! += data[offset + i * stride + j]! * factors[j]!;
  }
}

function combineRows({ data, offset, rows, cols, stride }: Block, factors: Float64Array, sums: Float64Array): void {
  let i = 0;
  for (; i + 4 <= rows; i += 4) {
    const first = factors[i]!;
    const second = factors[i + 1]!;
    const third = factors[i + 2]!;
    const fourth = factors[i + 3]!;
    for (let j = 0, at = offset + i * stride; j < cols; j++, at++) {
      const upperPair = data[at]! * first + data[at + stride]! * second;
      const lowerPair = data[at + 2 * stride]! * third + data[at + 3 * stride]! * fourth;
      sums[j]! += upperPair + lowerPair;
    }
  }
  for (; i < rows; i++) {
    for (let j = 0; j < cols; j++) sums[j]! += data[offset + i * stride + j]! * factors[i]!;
  }
}
