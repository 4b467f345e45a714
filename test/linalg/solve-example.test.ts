import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { dataPath, testWithData } from "../support/needs";
import { runProgram, testWithMpi } from "../support/processes";
import { scratch } from "../support/scratch";
import { sized } from "../support/sizes";

const solveWith = (args, options = {}) => runProgram("examples/solve.ts", { args, ...options });
const dense = (rows, cols, ...byColumn) =>
  `%%MatrixMarket matrix array real general\n${rows} ${cols}\n${byColumn.join("\n")}\n`;

function expectSmallResidual({ stdout, stderr, code }) {
  expect([code, stderr]).toEqual([0, ""]);
  expect(Number(/^Scaled residual: (.+)$/m.exec(stdout)[1])).toBeLessThan(16);
}

testWithData("the example solves a real matrix on three processes, by LU and by Cholesky", async () => {
  const file = dataPath("matrices", sized("nos5.mtx", "1138_bus.mtx"));
  expectSmallResidual(await solveWith([file], { locations: 3 }));
  expectSmallResidual(await solveWith([file, "--cholesky"], { locations: 3 }));
});

testWithMpi()("the example takes b and writes x under MPI", async () => {
  using folder = scratch();
  const files = [folder.file("a.mtx", dense(2, 2, 0, 2, 4, 0)), folder.file("b.mtx", dense(2, 1, 8, 6))];
  expectSmallResidual(await solveWith([...files, "-o", folder.file("x.csv")], { mpi: "openmpi" }));
  expect(readFileSync(folder.file("x.csv"), "utf8")).toBe("3\n2\n");
});

test("the example keeps a large sparse matrix sparse", async () => {
  using folder = scratch();
  const order = 6000;
  const band = (row) => `${row} ${row} 4\n${row} ${1 + (row % order)} -1\n`;
  const entries = Array.from({ length: order }, (_, k) => band(k + 1)).join("");
  const file = folder.file(
    "a.mtx",
    `%%MatrixMarket matrix coordinate real general\n${order} ${order} ${2 * order}\n${entries}`,
  );
  const run = await solveWith([file]);
  expectSmallResidual(run);
  expect(run.stdout).toContain("steps of GMRES");
});

test("the example names a singular matrix", async () => {
  using folder = scratch();
  const { code, stderr } = await solveWith([folder.file("a.mtx", dense(2, 2, 1, 2, 2, 4))]);
  expect(code).not.toBe(0);
  expect(stderr).toContain("singular to working precision: pivot 1");
});
