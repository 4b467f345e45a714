import { expect } from "bun:test";
import { allocateRows, multiplyRows } from "../../src/containers/sparse/compressed-rows";
import { nativeProduct } from "../../src/containers/sparse/native-product";
import { findCompiler } from "../../src/kernels/compile/compiler";
import { testNeeding } from "../support/needs";

testNeeding("a C compiler", findCompiler() !== undefined)("rows of every short length give the same bits in C", () => {
  const count = 14;
  for (const reach of [count, 2 ** 20]) {
    const rows = allocateRows(count, (count * (count - 1)) / 2, reach);
    const x = Float64Array.from({ length: count }, (_, col) => 1 / (col + 3));
    const sums = new Float64Array(count);
    for (let row = 0, k = 0; row < count; rows.offsets[++row] = k) {
      for (let col = 0; col < row; col++, k++) {
        rows.steps[k] = col - row;
        rows.values[k] = row === 6 && col === 3 ? Infinity : Math.sin(k + 1);
        sums[row] += rows.values[k] * x[col];
      }
    }
    const [inJavaScript, inC] = [new Float64Array(count), new Float64Array(count)];
    multiplyRows(rows, x, inJavaScript);
    nativeProduct(rows.steps.BYTES_PER_ELEMENT)(count, rows.offsets, rows.steps, rows.values, x, inC);
    expect(inC).toEqual(inJavaScript);
    for (const [row, sum] of sums.entries()) expect(inC[row]).toBeCloseTo(sum, 12);
  }
});
