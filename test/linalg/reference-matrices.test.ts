import { expect } from "bun:test";
import { existsSync } from "node:fs";
import { DMatrix } from "paragang/containers";
import { cholesky, logDeterminant, norm } from "paragang/linalg";
import { blockCyclic2d, gridShape } from "paragang/partition";
import { findBlas } from "../../src/kernels/dense/select";
import { withEnvironment } from "../kernels/dense/oracle";
import { dataPath, testNeeding } from "../support/needs";
import { sized } from "../support/sizes";
import { sweep } from "../support/sweep";
import { COUNTS } from "./layouts";

const MATRICES = [
  { name: "west0067", n: 67, block: 5, sign: -1, log: -10.1081695801 },
  { name: "nos5", n: 468, block: 35, sign: 1, log: 5370.411833903, definite: true },
  { name: "1138_bus", n: 1138, block: 96, sign: 1, log: 4240.8211845024, definite: true, frobenius: 1.259461593719e5 },
];

async function check(gang, { name, n, block, sign, log, definite, frobenius }) {
  const distribution = blockCyclic2d(n, n, { grid: gridShape(gang.size), block: [block, block] });
  using a = await DMatrix.read(gang, dataPath("matrices", `${name}.mtx`), { distribution });
  expect(await logDeterminant(a)).toEqual({ sign, log: expect.closeTo(log, 7) });
  if (frobenius) expect(await norm(a)).toBeCloseTo(frobenius, 6);
  if (!definite) return;
  const logs = (await cholesky(a)).mapInPlace((value, i, j) => (i === j ? 2 * Math.log(value) : 0));
  expect(await logs.fold((x, y) => x + y, 0, { commutative: true })).toBeCloseTo(log, 7);
}

for (const kernel of ["wasm", "blas"]) {
  const isPossible = existsSync(dataPath()) && (kernel === "wasm" || findBlas().found);
  const test = testNeeding(`the reference data and the ${kernel} kernel`, isPossible);
  for (const matrix of MATRICES) {
    const counts = matrix.n > 1000 ? sized([1], COUNTS) : COUNTS;
    test(`${matrix.name} has its log-determinant on ${counts.join(", ")} locations (${kernel})`, () =>
      withEnvironment({ PARAGANG_KERNEL: kernel }, () => sweep((gang) => check(gang, matrix), undefined, { counts })));
  }
}
