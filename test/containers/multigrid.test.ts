import { expect, spyOn, test } from "bun:test";
import { DTensor } from "paragang/containers";
import { kernel } from "paragang/kernel";
import * as tiling from "../../src/containers/stencil/tiling";
import { bindKernel } from "../../src/kernels/compile/bind";
import { columnSumsOf } from "../../src/kernels/compile/column-sums";
import { testNeeding } from "../support/needs";
import { sweep } from "../support/sweep";
import { failureOf } from "./distributions";
import { indicesOf, pattern, sequentialStencil, tensorDistributions } from "./tensors";

const testCompiled = testNeeding("a C compiler", Bun.which("cc"));

const cellsOf = (shape, f = pattern) => indicesOf(shape).map((index) => f(...index));
const other = (...index) => pattern(3, ...index);

/** The fine grid that holds the pattern at every `spread`th index from `start`, and zero elsewhere. */
const spreadCells = (shape, spread, start) =>
  cellsOf(shape, (...index) => {
    const coarse = index.map((i, axis) => (i - start[axis]) / spread[axis]);
    return coarse.every((i) => i >= 0 && Number.isInteger(i)) ? pattern(...coarse) : 0;
  });

async function checkSpread(f, { shape, spread, start, padding, value }, locations, distribution) {
  const coarseShape = shape.map((length, axis) => Math.ceil((length - start[axis]) / spread[axis]));
  const inputs = [spreadCells(shape, spread, start), cellsOf(shape, other)];
  const program = async (gang) => {
    const coarse = DTensor.generate(gang, coarseShape, pattern, { type: Int32Array });
    const fine = DTensor.generate(gang, shape, other, {
      distribution: tensorDistributions(shape, gang.size)[distribution],
    });
    await coarse.zipStencil([fine], f, { spread, start, padding, value, out: fine });
    return [...(await fine.allGather())];
  };
  await sweep(program, sequentialStencil(shape, inputs, f, { padding, value }), { counts: [locations] });
}

const lopsided = (z, u, k) => u(0, 0, 0) + z(0, 0, 0) + 2 * z(-1, 0, 1) + 3 * z(1, 1, 0) + 5 * z(0, -1, -1) + k;
const SPREADS = [
  { shape: [12, 10, 8], spread: [2, 2, 2], start: [1, 1, 1], padding: "wrap" },
  { shape: [9, 7, 5], spread: [2, 2, 2], start: [0, 0, 0], padding: "nearest" },
  { shape: [11, 6, 20], spread: [3, 1, 2], start: [4, 0, 1], padding: "constant", value: 0.5 },
];

test("a spread tensor is read as a finer one with zeros between its elements", async () => {
  for (let distribution = 0; distribution < 8; distribution++) {
    await checkSpread(lopsided, SPREADS[distribution % 3], [3, 1, 4, 2][distribution % 4], distribution);
  }
});

test("a kernel reads a spread tensor in strips and chunks, and at its centre alone", async () => {
  using _ = spyOn(tiling, "tilingOf").mockImplementation((layout, reach) => tiling.tilingFor(layout, reach, 4000, 1));
  await checkSpread(kernel(lopsided), SPREADS[0], 2, 0);
  await checkSpread(kernel(lopsided), SPREADS[1], 1, 0);
  await checkSpread(
    kernel((z, u) => z(0, 0, 0) - u(0, 0, 0)),
    SPREADS[2],
    3,
    2,
  );
});

test("a spread makes a longer tensor, and refuses a grid that does not fit", () =>
  sweep(
    async (gang) => {
      const coarse = DTensor.from(gang, [3], [2, 4, 8]);
      const mean = (at) => at(0) + (at(-1) + at(1)) / 2;
      const out = DTensor.filled(gang, [8], 0);
      expect(await failureOf(() => coarse.mapStencil(mean, { spread: 2, out }))).toMatch(
        /^ArgumentError: .*a grid of length 8 has length 4 to hold this tensor, which has length 3/,
      );
      expect(await failureOf(() => coarse.mapStencil(mean, { spread: 2, stride: 2 }))).toMatch(/not both/);
      expect(await failureOf(() => coarse.mapStencil(mean, { spread: 0 }))).toMatch(/^ArgumentError: .*spread/);
      return [...(await (await coarse.mapStencil(mean, { spread: 2, padding: "wrap" })).allGather())];
    },
    [2, 3, 4, 6, 8, 5],
    { counts: [1, 5] },
  ));

// All weights are small multiples of powers of two, so every grouping of the sums gives the same bits.
const weights = Float64Array.of(0.5, 3);
const line = (at, k, j) => at(k, j, -1) + 2 * at(k, j, 0) + at(k, j, 1);
const ring = (at, i) => at(-1, 0, i) + at(1, 0, i) + at(0, -1, i) + at(0, 1, i);
const mixed = (u, v, k, _j, i) => {
  let sum = line(u, -1, -1) + line(u, 1, 1);
  sum -= weights[1] * line(u, 0, 0);
  sum += line(u, -1, 1) / weights[0] + v(0, 0, 0);
  return Math.abs(sum) - (ring(u, 1) - ring(u, -1) + 3 * ring(u, 0) + line(u, 1, -1)) / 4 + k * u(0, 0, 1) + i;
};
const fast = { uses: () => [weights, line, ring], fastMath: true };

test("equal columns are summed once, unless little is saved or the kernel branches", () => {
  const sumsIn = (f, type = "Float64Array") => {
    const reader = { kind: "reader", type, radius: [1, 1, 1] };
    return columnSumsOf(bindKernel(kernel(f, fast), [reader]).translation)?.sums.length;
  };
  const blur = (at) => ring(at, -1) + 2 * ring(at, 0) + ring(at, 1);
  expect(sumsIn(blur)).toBe(1);
  expect(sumsIn((at) => line(at, 0, 0) + line(at, -1, 0) + weights[0] * (line(at, 1, 0) + line(at, 1, 1)))).toBe(1);
  expect(sumsIn(blur, "Int32Array")).toBeUndefined();
  expect(sumsIn((at) => ring(at, 0) + line(at, 0, 0))).toBeUndefined();
  expect(sumsIn((at) => (at(0, 0, 0) > 0 ? ring(at, -1) + ring(at, 0) + ring(at, 1) : 0))).toBeUndefined();
});

testCompiled("shared column sums give a sequential loop's results, in long rows, by strides and in steps", async () => {
  const shape = [4, 3, 530];
  const inputs = [cellsOf(shape), cellsOf(shape, other)];
  const options = { padding: "wrap" };
  const odd = indicesOf(shape).filter((index) => index.every((i) => i % 2 === 1));
  const once = (cells, indices) => sequentialStencil(shape, [cells, inputs[1]], mixed, options, indices);
  const f = kernel(mixed, fast);
  using _ = spyOn(tiling, "tilingOf").mockImplementation((layout, reach, bytes, steps) =>
    tiling.tilingFor(layout, reach, bytes, steps),
  );
  const program = async (gang) => {
    const [u, v] = [pattern, other].map((cell) => DTensor.generate(gang, shape, cell));
    const coarse = await u.zipStencil([v], f, { ...options, stride: 2, start: 1 });
    await u.zipStencilInPlace([v], f, { ...options, steps: 2 });
    return [[...(await coarse.allGather())], [...(await u.allGather())]];
  };
  for (const [weight, locations] of [
    [3, 1],
    [-5, 3],
  ]) {
    weights[1] = weight;
    await sweep(program, [once(inputs[0], odd), once(once(inputs[0]))], { counts: [locations] });
  }
});
