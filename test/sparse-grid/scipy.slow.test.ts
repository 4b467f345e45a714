import { expect, test } from "bun:test";
import { CombinationGrid, fitRegression, SparseGrid } from "paragang/sparse-grid";
import { simulate } from "paragang/testing";
import { randomMatrix } from "../kernels/dense/oracle";
import { askPython, testWithPython, withWarnings } from "../linalg/peers";

const alone = async (program) => (await simulate(program, { locations: 1 }))[0];

/** Rows that reach both ends of the unit square, so that the fit does not rescale them. */
const rowsOf = (count, place) => [
  [0, 0],
  [1, 1],
  ...randomMatrix(count, 2, count).map((row) => place(row.map(Math.abs))),
];

testWithPython("scipy")(
  "a fit with no regulariser has SciPy's least error, also where the rows leave it open",
  async () => {
    const tables = {
      "fewer rows than points": rowsOf(30, (row) => row),
      "equal inputs": rowsOf(300, ([x]) => [x, x]),
      "nearly equal inputs": rowsOf(300, ([x, y]) => [x, 0.999 * x + 0.001 * y]),
      "a tight cluster": rowsOf(300, (row) => row.map((x) => 0.3 + 1e-3 * x)),
      "few distinct values": rowsOf(300, (row) => row.map((x) => Math.round(3 * x) / 3)),
    };
    const grid = SparseGrid.regular(2, 4, { basis: "modified" });
    const targetsOf = (rows) => rows.map(([x, y], j) => Math.sin(9 * x) * y + 0.01 * Math.sin(j * j));
    const least = askPython(
      `import numpy as np, scipy.linalg as la
answer = [float(np.sqrt(np.mean((np.array(b) @ la.lstsq(b, y, cond=1e-10)[0] - y) ** 2))) for b, y in given]`,
      Object.values(tables).map((rows) => [rows.map((row) => [...grid.basisValues(row)]), targetsOf(rows)]),
    );
    for (const [k, [name, rows]] of Object.entries(tables).entries()) {
      const model = await alone((gang) =>
        fitRegression(gang, rows, targetsOf(rows), { level: 4, lambda: 0, refinements: 0 }),
      );
      expect(model.summary.trainingRmse, name).toBeLessThan(1.02 * least[k] + 1e-7);
    }
  },
);

test("a fit whose iteration ends short of its tolerance says so", async () => {
  const rows = rowsOf(3000, (row) => row);
  const targets = rows.map((_, j) => Math.sin(j * j));
  const fit = (lambda) =>
    withWarnings(() => alone((gang) => fitRegression(gang, rows, targets, { level: 9, lambda, refinements: 0 })));
  expect((await fit(0)).warnings).toEqual([expect.stringContaining("the solver did not converge on a grid of 4097")]);
  expect((await fit(1e-4)).warnings).toEqual([]);
});

testWithPython("scipy")("the last level of each rule has SciPy's integral and values", async () => {
  const f = ([x]) => 1e-150 / (1 + 4 * (x - 1e6) ** 2);
  const [integral] = askPython(`from scipy.integrate import quad
answer = quad(lambda x: 1 / (1 + 4 * x * x), -1, 2, epsabs=1e-14)`);
  for (const [points, level] of [
    ["clenshaw-curtis", 12],
    ["leja", 64],
    ["uniform", 17],
  ]) {
    const found = await alone(async (gang) => {
      const grid = new CombinationGrid(gang, f, { dimensions: 1, points, bounds: [[1e6 - 1, 1e6 + 2]] });
      await grid.addLevels([[level]]);
      return [grid.integral(), grid.evaluate([1e6 + 0.3])].map((value) => value * 1e150);
    });
    expect(found, points).toEqual([expect.closeTo(integral, 8), expect.closeTo(1 / 1.36, 8)]);
  }
});
