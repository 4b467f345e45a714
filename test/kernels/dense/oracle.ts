import { expect } from "bun:test";
import { seededRandom } from "../../../actors/base/random";
import { findCompiler } from "../../../src/kernels/compile/compiler";
import { findBlas } from "../../../src/kernels/dense/select";
import { testNeeding } from "../../support/needs";

// Sequential linear algebra on arrays of rows, written for plainness.

export const build = (rows, cols, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => entry(i, j)));

export function randomMatrix(rows, cols, seed = 1) {
  const random = seededRandom(seed);
  return build(rows, cols, () => 2 * random() - 1);
}

export const transposed = (a) => build(a[0]?.length ?? 0, a.length, (i, j) => a[j][i]);

export const product = (a, b) =>
  build(a.length, b[0]?.length ?? 0, (i, j) => a[i].reduce((sum, value, k) => sum + value * b[k][j], 0));

export const combined = (alpha, a, beta, b) => a.map((row, i) => row.map((value, j) => alpha * value + beta * b[i][j]));

/** A well-conditioned lower triangle with a positive diagonal. */
export function randomLower(n, seed = 1) {
  const entries = randomMatrix(n, n, seed);
  return build(n, n, (i, j) => (j < i ? entries[i][j] / Math.sqrt(n) : j === i ? 2 + entries[i][j] : 0));
}

export function expectClose(actual, expected, tolerance = 1e-11) {
  const [got, want] = [actual, expected].map((values) => (Array.isArray(values) ? values.flat() : [...values]));
  expect(got.length).toBe(want.length);
  expect(got.reduce((worst, value, i) => Math.max(worst, Math.abs(value - want[i])), 0)).toBeLessThan(tolerance);
}

export async function withEnvironment(settings, body) {
  const before = Object.keys(settings).map((name) => [name, process.env[name]]);
  Object.assign(process.env, settings);
  try {
    return await body();
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

/** Declares a test once for each kernel. */
export function testOnKernels(name, body) {
  const needs = {
    wasm: ["nothing", true],
    blas: ["OpenBLAS", findBlas().found],
    compiled: ["a C compiler", findCompiler()],
  };
  for (const [kernel, need] of Object.entries(needs)) {
    testNeeding(...need)(`${name} (${kernel})`, () => withEnvironment({ PARAGANG_KERNEL: kernel }, body));
  }
}
