import { describe, expect, test } from "bun:test";
import fc from "fast-check";
import { SparseGrid } from "paragang/sparse-grid";
import { regularPoints } from "../../src/sparse-grid/hierarchy/generate";
import { Walk } from "../../src/sparse-grid/hierarchy/walk";
import { testWithData } from "../support/needs";
import { readRows } from "./reference-data";

const BASES = ["hat", "boundary", "modified"];

/** The textbook definition, with no use of the hierarchy. */
function phi(basis, { levels, indices }, x) {
  return levels.reduce((product, l, k) => {
    const [i, t] = [indices[k], 2 ** l * x[k]];
    if (basis === "modified" && l === 1) return product;
    if (basis === "modified" && i === 1) return product * Math.max(0, 2 - t);
    if (basis === "modified" && i === 2 ** l - 1) return product * Math.max(0, t - i + 1);
    return product * Math.max(0, 1 - Math.abs(t - i));
  }, 1);
}

const pointsOf = (grid) => Array.from({ length: grid.size }, (_, i) => grid.point(i));
const bumpy = (x) => Math.exp(-20 * x.reduce((sum, t, k) => sum + (t - 0.3 - 0.2 * k) ** 2, 0)) + x[0] * x.at(-1) + 1;

function adaptedGrid(basis, dimensions, steps) {
  const grid = SparseGrid.regular(dimensions, 1, { basis });
  for (let step = 0; step < steps; step++) grid.refineBySurplus(grid.interpolate(bumpy), { count: 2 });
  return grid;
}

describe("SG++'s known answers", () => {
  test("point counts", () => {
    const sizes = (basis, cases) => cases.map(([d, level]) => SparseGrid.regular(d, level, { basis }).size);
    // biome-ignore format: a table
    expect(sizes("hat", [[1, 2], [2, 2], [2, 3], [3, 2]])).toEqual([3, 5, 17, 7]);
    // biome-ignore format: a table
    expect(sizes("boundary", [[1, 2], [2, 1], [2, 2], [2, 3], [3, 1], [3, 2]])).toEqual([5, 9, 21, 49, 27, 81]);
    expect(SparseGrid.full([2, 3]).size).toBe(21);
    expect(SparseGrid.full([2, 3], { basis: "boundary" }).size).toBe(45);
  });

  test.each([
    ["hat", 2, 5],
    ["boundary", 2, 21],
    ["boundary", 3, 81],
  ])("refining the centre of a %s grid in %d dimensions gives %d points", (basis, dimensions, size) => {
    const grid = SparseGrid.regular(dimensions, 1, { basis });
    grid.refineBySurplus(Float64Array.from(pointsOf(grid), ({ levels }) => +levels.every((level) => level === 1)));
    expect(grid.size).toBe(size);
  });

  test("evaluation, surpluses and quadrature", () => {
    expect(SparseGrid.regular(1, 1).evaluate(Float64Array.of(1), [0.25])).toBe(0.5);
    expect(SparseGrid.regular(1, 1, { basis: "boundary" }).evaluate(Float64Array.of(1, 1, 1), [0.25])).toBe(1.5);
    const grid = SparseGrid.regular(2, 3);
    const surpluses = grid.interpolate(([x, y]) => 16 * x * (1 - x) * y * (1 - y));
    expect([...surpluses]).toEqual([1, ...Array(4).fill(0.25), ...Array(12).fill(0.0625)]);
    expect(grid.evaluate(surpluses, [0.52, 0.73])).toBeCloseTo(0.7696, 12);
    expect(grid.integrate(surpluses)).toBe(0.421875);
  });

  for (const [name, basis, dimensions, level, size] of [
    ...["hut", "ausgeklappt"].flatMap((name, i) => [
      [name, ["hat", "modified"][i], 1, 3, 7],
      [name, ["hat", "modified"][i], 3, 3, 31],
      [name, ["hat", "modified"][i], 3, 4, 111],
    ]),
    ["hut_trapezrand", "boundary", 1, 4, 17],
    ["hut_trapezrand", "boundary", 3, 2, 81],
  ]) {
    testWithData(`the ${basis} basis matrices of ${size} points`, () => {
      const file = `phi_li_${name}_dim_${dimensions}_nopsgrid_${size}_float.dat`;
      const data = readRows("BT_BBT", `data_dim_${dimensions}_nops_${8 ** dimensions}_float.arff`);
      const grid = SparseGrid.regular(dimensions, level, { basis });
      const columnsOf = (rows) => Array.from(rows[0], (_, j) => rows.map((row) => row[j]));
      const ours = columnsOf(data.map((x) => grid.basisValues(x)));
      const theirs = columnsOf(readRows("BT_BBT", `BT_${file}`));
      expect([ours.length, theirs.length]).toEqual([size, size]);
      for (const column of ours) {
        const match = theirs.findIndex((other) => other.every((value, i) => Math.abs(value - column[i]) < 1e-8));
        expect(match).not.toBe(-1);
        theirs.splice(match, 1);
      }
      const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
      const gram = Float64Array.from(ours.flatMap((a) => ours.map((b) => dot(a, b)))).sort();
      const wanted = Float64Array.from(readRows("BT_BBT", `BBT_${file}`).flat()).sort();
      expect(Math.max(...gram.map((value, i) => Math.abs(value - wanted[i])))).toBeLessThan(1e-6);
    });
  }

  test("the 20 steps of predictive refinement", () => {
    const rows = Array.from({ length: 10_000 }, (_, i) => [Math.floor(i / 100) / 100, (i % 100) / 100]);
    const f = ([x]) => Math.sin(Math.PI * x);
    const grid = SparseGrid.regular(2, 1, { basis: "modified" });
    const [sums, sizes] = [[], []];
    for (let step = 0; step < 20; step++) {
      const surpluses = grid.interpolate(f);
      const errors = rows.map((row) => (f(row) - grid.evaluate(surpluses, row)) ** 2);
      sums.push(Number(errors.reduce((a, b) => a + b).toPrecision(6)));
      grid.refineByPrediction(rows, errors);
      sizes.push(grid.size);
    }
    expect(sums).toEqual([
      2268.65, 264.09, 125.378, 3.48359, 1.99757, 0.845349, 0.464096, 0.0828432, 0.0828432, 0.068976, 0.0551672,
      0.0413584, 0.0330229, 0.0230578, 0.0130926, 0.00856834, 0.00404405, 0.00404405, 0.00404405, 0.00404405,
    ]);
    expect(sizes).toEqual([3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31, 33, 35, 37, 41, 45]);
  });
});

describe.each(BASES)("an adapted %s grid", (basis) => {
  test("interpolates at its points", () => {
    const grid = adaptedGrid(basis, 3, 12);
    const surpluses = grid.interpolate(bumpy);
    for (const { position } of pointsOf(grid))
      expect(grid.evaluate(surpluses, position)).toBeCloseTo(bumpy(position), 11);
  });

  test("finds every function that covers a position, on edges too", () => {
    const grid = adaptedGrid(basis, 3, 12);
    const points = pointsOf(grid);
    const coordinate = fc.oneof(
      fc.constantFrom(0, 1, 0.5, 0.25, 0.875, 1e-310),
      fc.nat(1e6).map((i) => i / 1e6),
    );
    const check = (x) => grid.basisValues(x).every((value, i) => Math.abs(value - phi(basis, points[i], x)) < 1e-13);
    fc.assert(fc.property(fc.tuple(coordinate, coordinate, coordinate), check), { seed: 1, numRuns: 200 });
  });

  test("integrates as the midpoint rule does on its finest cells", () => {
    const grid = adaptedGrid(basis, 2, 4);
    const surpluses = grid.interpolate(bumpy);
    let sum = 0;
    for (let i = 0; i < 4096; i++) sum += grid.evaluate(surpluses, [((i >> 6) + 0.5) / 64, ((i & 63) + 0.5) / 64]);
    expect(grid.integrate(surpluses)).toBeCloseTo(sum / 4096, 11);
  });

  test("refines the pair whose missing children have the best indicator", () => {
    const rows = Array.from({ length: 300 }, (_, i) => [(i * 0.618034) % 1, (i * 0.414214) % 1]).concat([
      [0, 1],
      [1, 0.5],
    ]);
    const errors = rows.map(([x, y]) => Math.sin(9 * x * y) + x);
    const grid = adaptedGrid(basis, 2, 2);
    for (let step = 0; step < 8; step++) {
      const key = ({ levels, indices }) => `${levels} ${indices}`;
      const present = new Set(pointsOf(grid).map(key));
      const pairs = pointsOf(grid).flatMap(({ levels, indices }) =>
        levels.map((l, k) => {
          const children = (l === 0 ? [1] : [2 * indices[k] - 1, 2 * indices[k] + 1])
            .map((index) => ({ levels: levels.with(k, l + 1), indices: indices.with(k, index) }))
            .filter((child) => !present.has(key(child)));
          return {
            children,
            score: children.reduce((sum, c) => sum + grid.indicator(c, rows, errors, { minSupport: 20 }), 0),
          };
        }),
      );
      const best = pairs.reduce((a, b) => (b.score > a.score ? b : a));
      expect(grid.refineByPrediction(rows, errors, { minSupport: 20, threshold: best.score * 1.000001 })).toBe(0);
      expect(
        grid.refineByPrediction(rows, errors, { minSupport: 20, threshold: best.score * 0.999999 }),
      ).toBeGreaterThan(0);
      expect(pointsOf(grid).map(key)).toEqual(expect.arrayContaining(best.children.map(key)));
    }
  });
});

test("the indicator follows its formula, and needs its minimum support", () => {
  const grid = SparseGrid.regular(1, 1);
  const [point, rows, errors] = [{ levels: [2], indices: [1] }, [[0.25], [0.125], [0.9]], [2, 4, 100]];
  expect(grid.indicator(point, rows, errors, { minSupport: 2 })).toBeCloseTo(16 / 1.25, 12);
  expect(grid.indicator(point, rows, errors, { minSupport: 3 })).toBe(0);
  expect(grid.refineByPrediction(rows, errors, { minSupport: 3 })).toBe(0);
});

test("count and threshold bound a refinement", () => {
  const added = (options) => SparseGrid.regular(1, 2).refineBySurplus(Float64Array.of(9, -0.5, 0.25), options);
  expect([{}, { count: 0 }, { count: 9 }, { count: 9, threshold: 0.5 }, { threshold: 0.6 }].map(added)).toEqual([
    2, 0, 4, 2, 0,
  ]);
});

test("evaluation visits one function per subspace", () => {
  const set = regularPoints(10, 5, "modified");
  expect(set.size).toBe(13_441);
  expect(new Walk(set).visit(new Float64Array(10).fill(0.3), 0)).toBe(1001);
});

test("refinement at a jump stops at the deepest level", () => {
  const grid = SparseGrid.regular(1, 1, { basis: "modified" });
  const step = ([x]) => (x < 1 / 3 ? 1 : 2);
  while (grid.refineBySurplus(grid.interpolate(step)) > 0);
  expect(Math.max(...pointsOf(grid).map(({ levels }) => levels[0]))).toBe(30);
  expect(grid.evaluate(grid.interpolate(step), [1 / 3 + 1e-8])).toBe(2);
});

test("bad input is refused with its cause", () => {
  const grid = SparseGrid.regular(2, 2);
  const surpluses = grid.interpolate(() => 1);
  expect(() => SparseGrid.regular(100, 20)).toThrow("holds at most 335544 points");
  expect(() => SparseGrid.regular(40, 1, { basis: "boundary" })).toThrow("holds at most");
  expect(() => SparseGrid.regular(0, 2)).toThrow("dimensions must be an integer");
  expect(() => SparseGrid.regular(2, 2, { basis: "linear" })).toThrow("basis must be one of");
  expect(() => SparseGrid.full([2, 0])).toThrow("levels[1]");
  expect(() => grid.interpolate(([x]) => 1 / (x - 0.5))).toThrow("f gave Infinity at (0.5,0.5)");
  expect(() => grid.evaluate(surpluses, [0.5, 1.5])).toThrow("position[1] must be a number from 0 to 1");
  expect(() => grid.evaluate(surpluses, [0.5])).toThrow("must have 2 numbers");
  expect(() => grid.refineByPrediction([[0.5, 0.5]], [Number.NaN])).toThrow("errors[0]");
  expect(() => grid.indicator({ levels: [2, 1], indices: [2, 1] }, [], [])).toThrow("must be odd");
  expect(() => grid.refineBySurplus(surpluses, { number: 2 })).toThrow('unknown option "number"');
  grid.refineBySurplus(grid.interpolate(bumpy));
  expect(() => grid.integrate(surpluses)).toThrow("Interpolate again after refining");
});
