import { expect, test } from "bun:test";
import { RegressionModel } from "paragang/sparse-grid";
import { dataPath, testWithData } from "../support/needs";
import { runProgram, testWithMpi } from "../support/processes";
import { scratch } from "../support/scratch";

async function regressTable(options) {
  using folder = scratch();
  const lines = Array.from({ length: 200 }, (_, i) => [i % 17, i % 13]).map(([x, y]) => `${3 * x - y},${x},${y}`);
  const args = [
    folder.file("plane.csv", `z,x,y\n${lines.join("\n")}\n`),
    "--target",
    "1",
    "--save",
    folder.file("model.json"),
  ];
  const { stdout, stderr } = await runProgram("examples/regress.ts", { args, ...options });
  expect(stderr).toBe("");
  expect(stdout).toStartWith("200 rows, 2 inputs");
  expect(RegressionModel.load(folder.file("model.json")).predict([2.5, 4])).toBeCloseTo(3.5, 3);
}

async function integrate(options) {
  const { stdout, stderr } = await runProgram("test/sparse-grid/integrate.program.ts", options);
  expect(stderr).toBe("");
  const { integral, points, calls } = JSON.parse(stdout);
  expect(integral).toBeCloseTo((Math.expm1(1) * Math.sin(1)) / 2, 12);
  expect(calls.reduce((a, b) => a + b)).toBe(points);
  expect(Math.min(...calls)).toBeGreaterThan(0);
}

test("the example reads CSV and saves a model", () => regressTable({ locations: 3 }));
test("adaptive levels on processes", () => integrate({ locations: 3 }));
testWithMpi()("the example under MPI", () => regressTable({ mpi: "openmpi" }));
testWithMpi()("adaptive levels under MPI", () => integrate({ mpi: "openmpi" }));

testWithData("the example reads ARFF, and meets the marks on friedman1 and Ripley", async () => {
  const file = (name) => dataPath("sgpp/datasets", `${name}.arff`);
  const friedman = await runProgram("examples/regress.ts", { args: [file("friedman1_10d_2000")] });
  expect(Number(/5-fold RMSE (.*)/.exec(friedman.stdout)[1])).toBeLessThanOrEqual(1.3);
  const ripley = await runProgram("examples/regress.ts", {
    args: [file("ripleyGarcke.train"), "--test", file("ripleyGarcke.test")],
  });
  expect(Number(/test accuracy (.*)%/.exec(ripley.stdout)[1])).toBeGreaterThanOrEqual(88);
});

test("the example names a missing value, and does not fit around it", async () => {
  using folder = scratch();
  const path = folder.file("gaps.csv", "x,y\n1,2\n2,nan\n3,6\n");
  const { code, stdout, stderr } = await runProgram("examples/regress.ts", { args: [path] });
  expect([code, stdout, stderr]).toEqual([1, "", `${path}: data row 2 has a missing or infinite value\n`]);
});
