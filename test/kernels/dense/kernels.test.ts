import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { binaryPath, compileKernels } from "../../../scripts/build-wasm";
import { denseBlock, subBlock } from "../../../src/kernels/dense/block";
import { factorCholesky } from "../../../src/kernels/dense/cholesky";
import { factorLu } from "../../../src/kernels/dense/lu";
import { outdatedTarget, selectKernel } from "../../../src/kernels/dense/select";
import {
  build,
  combined,
  expectClose,
  product,
  randomLower,
  randomMatrix,
  testOnKernels,
  transposed,
  withEnvironment,
} from "./oracle";

/** Sets the entries in a border of NaN, so that a read outside the block spoils the result. */
function framed(entries) {
  const [rows, cols] = [entries.length, entries[0].length];
  const frame = build(rows + 2, cols + 3, (i, j) => entries[i - 1]?.[j - 2] ?? Number.NaN);
  return subBlock(denseBlock(rows + 2, cols + 3, Float64Array.from(frame.flat())), 1, 2, rows, cols);
}

const entriesOf = ({ data, offset, rows, cols, stride }) => build(rows, cols, (i, j) => data[offset + i * stride + j]);

function checkProduct(m, n, k, transposeA, transposeB, beta) {
  const [a, b, c] = [randomMatrix(m, k, 1), randomMatrix(k, n, 2), randomMatrix(m, n, 3)];
  const target = framed(beta === 0 ? build(m, n, () => Number.NaN) : c);
  const [left, right] = [framed(transposeA ? transposed(a) : a), framed(transposeB ? transposed(b) : b)];
  selectKernel().multiply(left, right, target, { alpha: -1.5, beta, transposeA, transposeB });
  expectClose(entriesOf(target), combined(-1.5, product(a, b), beta, c));
  expect(target.data.filter((value) => !Number.isNaN(value)).length).toBe(m * n);
}

test("the shipped WebAssembly is what its source compiles to", async () => {
  expect(new Uint8Array(readFileSync(binaryPath))).toEqual(new Uint8Array(await compileKernels()));
});

testOnKernels("products of any small shape touch only their blocks", () => {
  const size = fc.integer({ min: 1, max: 13 });
  const cases = fc.property(size, size, size, fc.boolean(), fc.boolean(), fc.constantFrom(0, 1, 0.5), checkProduct);
  fc.assert(cases, { seed: 9, numRuns: 200 });
});

testOnKernels("products span several tiles in each direction", () => {
  for (const transpose of [false, true]) {
    checkProduct(131, 6, 261, transpose, !transpose, 1);
    checkProduct(1030, 3, 2, transpose, transpose, 1);
    checkProduct(5, 517, 259, transpose, transpose, 0);
  }
});

testOnKernels("an empty inner dimension only scales", () => {
  const c = framed([[2], [4]]);
  selectKernel().multiply(denseBlock(2, 0), denseBlock(0, 1), c, { alpha: 1, beta: 0.5 });
  expect(entriesOf(c)).toEqual([[1], [2]]);
});

testOnKernels("triangular solves read only their triangle", () => {
  for (const n of [1, 17, 131]) {
    const lower = randomLower(n);
    const x = randomMatrix(n, 19);
    for (const triangle of ["lower", "upper"]) {
      for (const unitDiagonal of [false, true]) {
        const t = triangle === "lower" ? lower : transposed(lower);
        const meant = build(n, n, (i, j) => (unitDiagonal && i === j ? 1 : t[i][j]));
        const b = framed(product(meant, x));
        selectKernel().solveLeft(framed(build(n, n, (i, j) => t[i][j] || Number.NaN)), b, { triangle, unitDiagonal });
        expectClose(entriesOf(b), x);
      }
    }
  }
});

testOnKernels("a solve from the right spans several substitutions", () => {
  const [lower, x] = [randomLower(133), randomMatrix(35, 133)];
  const b = framed(product(x, transposed(lower)));
  selectKernel().solveRightTransposed(framed(lower), b);
  expectClose(entriesOf(b), x);
});

testOnKernels("Cholesky recovers a factor, or stops at the first bad pivot", () => {
  const lower = randomLower(53);
  const a = product(lower, transposed(lower));
  const block = framed(a);
  expect(factorCholesky(selectKernel(), block)).toBe(-1);
  expectClose(entriesOf(block), lower);
  a[40][40] = -1;
  expect(factorCholesky(selectKernel(), framed(a))).toBe(40);
  a[33][2] = Number.NaN;
  expect(factorCholesky(selectKernel(), framed(a))).toBe(33);
});

testOnKernels("LU of a tall panel has multipliers of at most 1", () => {
  const a = randomMatrix(50, 37);
  const block = framed(a);
  factorLu(selectKernel(), block).forEach((other, k) => {
    [a[k], a[other]] = [a[other], a[k]];
  });
  const factors = entriesOf(block);
  const lower = build(50, 37, (i, j) => (j < i ? factors[i][j] : Number(i === j)));
  expectClose(
    product(
      lower,
      build(37, 37, (i, j) => (j >= i ? factors[i][j] : 0)),
    ),
    a,
  );
  expect(Math.max(...lower.flat().map(Math.abs))).toBe(1);
});

testOnKernels("the setting forces the kernel", () => {
  expect(selectKernel().name).toBe(process.env.PARAGANG_KERNEL);
});

test("a BLAS that was asked for and is missing is an error, as is an unknown kernel", async () => {
  await withEnvironment({ PARAGANG_KERNEL: "auto", PARAGANG_BLAS: "/nowhere/libopenblas.so" }, () => {
    expect(selectKernel).toThrow(/\/nowhere\/libopenblas.so.*PARAGANG_KERNEL=wasm/s);
  });
  await withEnvironment({ PARAGANG_KERNEL: "gpu" }, () =>
    expect(selectKernel).toThrow(/PARAGANG_KERNEL must be one of/),
  );
});

test("OpenBLAS is outdated if it tuned for a processor with less than this one has", () => {
  const targetOn = (target, flags) =>
    outdatedTarget(`OpenBLAS 0.3.21 DYNAMIC_ARCH ${target} MAX_THREADS=64`, `flags : ${flags}`);
  expect([targetOn("Prescott", "sse2 avx2"), targetOn("Haswell", "avx2 avx512f")]).toEqual(["Prescott", "Haswell"]);
  expect([targetOn("Prescott", "sse2"), targetOn("Zen", "avx2"), targetOn("SkylakeX", "avx2 avx512f")]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});
