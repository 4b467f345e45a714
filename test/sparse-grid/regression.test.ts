import { describe, expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { fitRegression, RegressionModel, SparseGrid } from "paragang/sparse-grid";
import { simulate } from "paragang/testing";
import { seededRandom } from "../../actors/base/random";
import { regularPoints } from "../../src/sparse-grid/hierarchy/generate";
import { LeastSquares } from "../../src/sparse-grid/regression/least-squares";
import { testWithData } from "../support/needs";
import { scratch } from "../support/scratch";
import { LOCATION_COUNTS } from "../support/sweep";
import { readRows } from "./reference-data";

/** Rows end in their target. Later ranks get more of them, and rank 0 of many gets none. */
async function fit(table, options?, locations = 1) {
  const program = (gang) => {
    const border = (rank) => Math.floor(table.length * (rank / gang.size) ** 4);
    const mine = table.slice(border(gang.rank), border(gang.rank + 1));
    return fitRegression(
      gang,
      mine.map((row) => row.slice(0, -1)),
      mine.map((row) => row.at(-1)),
      options,
    );
  };
  return (await simulate(program, { locations, seed: locations })).at(-1);
}

function sample(count, dimensions, f, { noise = 0, seed = 1 } = {}) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => {
    const x = Array.from({ length: dimensions }, random);
    return [...x, f(x) + noise * Math.sqrt(12) * (random() - 0.5)];
  });
}

const predictions = (model, table) => table.map((row) => model.predict(row.slice(0, -1)));
const squaredErrors = (model, table) => predictions(model, table).map((y, i) => (y - table[i].at(-1)) ** 2);
const rootMean = (squares) => Math.sqrt(squares.reduce((a, b) => a + b) / squares.length);
const rmse = (model, table) => rootMean(squaredErrors(model, table));
const wavy = ([x, y, z]) => Math.sin(6 * x * y) + z * z;

describe("with its defaults", () => {
  testWithData("five-fold RMSE on friedman1 is at most 1.3", async () => {
    const table = readRows("datasets", "friedman1_10d_2000.arff");
    const squares = [];
    for (let fold = 0; fold < 5; fold++) {
      const model = await fit(
        table.filter((_, i) => i % 5 !== fold),
        undefined,
        2,
      );
      squares.push(
        ...squaredErrors(
          model,
          table.filter((_, i) => i % 5 === fold),
        ),
      );
    }
    expect(squares.length).toBe(2001);
    expect(rootMean(squares)).toBeLessThanOrEqual(1.3);
  });

  testWithData("test accuracy on Ripley is at least 88%", async () => {
    const model = await fit(readRows("datasets", "ripleyGarcke.train.arff"), undefined, 3);
    const table = readRows("datasets", "ripleyGarcke.test.arff");
    const right = predictions(model, table).filter((y, i) => Math.sign(y) === table[i].at(-1));
    expect(right.length / table.length).toBeGreaterThanOrEqual(0.88);
  });

  test("it finds an interaction among inputs that do not matter", async () => {
    const f = (x) => 40 * (x[7] - 0.5) * (x[2] - 0.5);
    expect(rmse(await fit(sample(1000, 12, f, { noise: 0.5 })), sample(500, 12, f, { seed: 2 }))).toBeLessThan(0.25);
  });

  test("it does not fit noise", async () => {
    const model = await fit(sample(500, 6, () => 3, { noise: 1 }));
    expect(
      rmse(
        model,
        sample(500, 6, () => 3, { seed: 2 }),
      ),
    ).toBeLessThan(0.2);
  });

  test("a plane comes out exact, whatever the units, and beside a constant input", async () => {
    const table = sample(60, 2, ([x, y]) => 2 * x - y).map(([x, y, t]) => [1e9 + 1e3 * x, 7, 1e-9 * y, 1e6 * t - 5]);
    expect(rmse(await fit(table), table)).toBeLessThan(1);
  });

  test("one row, equal targets and extreme numbers give finite models", async () => {
    expect((await fit([[1, 2, 3]], undefined, 3)).predict([9, 9])).toBe(3);
    expect((await fit(sample(30, 2, () => -4))).predict([0.5, 0.5])).toBe(-4);
    expect(
      (
        await fit([
          [-1.7e308, 1],
          [1.7e308, 3],
        ])
      ).predict([1.7e308]),
    ).toBeCloseTo(3, 3);
  });

  test("an input past the training range counts as its end", async () => {
    const model = await fit(Array.from({ length: 21 }, (_, x) => [x, x * x]));
    expect(model.predict([500])).toBe(model.predict([20]));
  });
});

test("the model does not depend on the location count", async () => {
  const table = sample(403, 3, wavy, { noise: 0.05 });
  const wanted = await fit(table);
  expect(wanted.summary.refinements).toBeGreaterThan(0);
  for (const locations of LOCATION_COUNTS.slice(1)) {
    const model = await fit(table, undefined, locations);
    expect(model.size).toBe(wanted.size);
    expect(predictions(model, table)).toEqual(predictions(wanted, table).map((y) => expect.closeTo(y, 8)));
  }
});

describe.each(["hat", "boundary", "modified"])("on the %s basis", (basis) => {
  test("the direct and the iterative solver both reach the minimum", async () => {
    const table = sample(300, 3, wavy, { noise: 0.1 });
    const [grid, lambda] = [SparseGrid.regular(3, 3, { basis }), 1e-3];
    const matrix = table.map((row) => grid.basisValues(row.slice(0, 3)));
    for (const mostFormed of [0, 1000]) {
      const program = (gang) => {
        const mine = table.filter((_, i) => i % gang.size === gang.rank);
        const rows = Float64Array.from(mine.flatMap((row) => row.slice(0, 3)));
        const samples = { rows, targets: Float64Array.from(mine, (row) => row[3]), total: table.length };
        return new LeastSquares(gang, regularPoints(3, 3, basis), samples, mostFormed).solve(lambda);
      };
      const [surpluses] = await simulate(program, { locations: 2, seed: 1 });
      const residuals = table.map((row) => grid.evaluate(surpluses, row.slice(0, 3)) - row[3]);
      const gradient = surpluses.map((surplus, p) => {
        const depth = grid.point(p).levels.reduce((sum, level) => sum + Math.max(0, level - 1), 0);
        const roughness = basis === "modified" && p === 0 ? 0 : 4 ** depth;
        return residuals.reduce((sum, r, j) => sum + r * matrix[j][p], 0) / table.length + lambda * roughness * surplus;
      });
      expect(Math.hypot(...gradient)).toBeLessThan(1e-7);
    }
  });

  test("refinement helps, keeps to maxPoints, and the model survives a file", async () => {
    const table = sample(1500, 3, wavy);
    const coarse = await fit(table, { basis, level: 2, refinements: 0 });
    const model = await fit(table, { basis, level: 2, maxPoints: 200 });
    expect(model.size).toBeLessThanOrEqual(200);
    expect(model.summary.trainingRmse).toBeLessThan(0.7 * coarse.summary.trainingRmse);
    expect(model.summary.trainingRmse).toBeCloseTo(rmse(model, table), 10);
    using folder = scratch();
    for (const name of ["model.json", "model.json.gz"]) {
      model.save(folder.file(name));
      const loaded = RegressionModel.load(folder.file(name));
      expect(predictions(loaded, table)).toEqual(predictions(model, table));
      expect(loaded.summary).toEqual(model.summary);
    }
    expect(readdirSync(folder.path).length).toBe(2);
  });
});

test("with no regulariser and more points than rows, it interpolates", async () => {
  const table = sample(12, 3, wavy);
  expect(rmse(await fit(table, { level: 3, lambda: 0, refinements: 0 }), table)).toBeLessThan(1e-4);
});

test("a damaged model file is refused with its cause", async () => {
  using folder = scratch();
  (await fit(sample(50, 3, wavy))).save(folder.file("good.json"));
  const text = readFileSync(folder.file("good.json"), "utf8");
  const good = JSON.parse(text);
  const load = (content) => () => RegressionModel.load(folder.file("bad.json", content));
  const changed = (fields) => load(JSON.stringify({ ...good, ...fields }));
  expect(load(`\ufeff${text}`)().size).toBe(good.surpluses.length);
  expect(load(text.slice(0, 100))).toThrow("bad.json: it is not complete JSON");
  expect(load("null")).toThrow('does not say "format": "paragang-regression"');
  expect(changed({ version: 2 })).toThrow("format version 2, and this paragang reads version 1");
  expect(changed({ surpluses: good.surpluses.with(1, null) })).toThrow("surpluses[1] must be a finite number");
  expect(changed({ nodes: good.nodes.toReversed() })).toThrow("after its ancestors");
  expect(changed({ nodes: good.nodes.map(() => 2 ** 29) })).toThrow("after its ancestors");
  expect(changed({ summary: null })).toThrow("summary.rows");
  expect(() => RegressionModel.load(folder.file("none.json"))).toThrow("no such file");
});

test("bad rows on one location are an error on all", async () => {
  const messagesFor = (rows, targets) => {
    const program = (gang) =>
      (gang.rank === 1 ? fitRegression(gang, rows, targets) : fitRegression(gang, [[1, 2]], [3])).catch(
        (error) => error.message,
      );
    return simulate(program, { locations: 3, seed: 1 });
  };
  for (const [rows, targets, message] of [
    [
      [
        [1, 2],
        [1, Number.NaN],
      ],
      [1, 2],
      "on rank 1: rows[1][1] must be a finite number; got NaN",
    ],
    [[[1, "2"]], [1], 'rows[0][1] must be a finite number; got "2"'],
    [[[1, 2], [1]], [1, 2], "rows[1] must have 2 numbers; it has 1"],
    [[1, 2], [1, 2], "rows[0] must be an array of numbers"],
    [[[1, 2]], [], "targets must have 1 numbers"],
    [[[1, 2, 3]], [1], "equally long on all locations; got 2 and 3"],
  ]) {
    expect(await messagesFor(rows, targets)).toEqual(Array(3).fill(expect.stringContaining(message)));
  }
  await expect(fit([], undefined, 2)).rejects.toThrow("no location has any rows");
  await expect(fit([[1, 2]], { lambda: -1 })).rejects.toThrow("lambda must be a finite number of at least 0");
  await expect(fit([[1, 2]], { level: 4, maxPoints: 5 })).rejects.toThrow("has 15 points, but maxPoints is 5");
  await expect(fit([[1, 2]], { alpha: 1 })).rejects.toThrow('unknown option "alpha"');
});
