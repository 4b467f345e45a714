import { expect, test } from "bun:test";
import { DArray, DMatrix } from "paragang/containers";
import {
  cholesky,
  conjugateGradients,
  descriptor,
  gmres,
  logDeterminant,
  lu,
  multiply,
  norm,
  solve,
  solveCholesky,
  solveLu,
  solveTriangular,
  solveTridiagonal,
  subtract,
} from "paragang/linalg";
import { simulate } from "paragang/testing";
import { build, expectClose, product, randomMatrix } from "../kernels/dense/oracle";
import { failureOf, flat, spread } from "./layouts";
import { withWarnings } from "./peers";

/** Rank 0's result, and the job's warnings. */
const run = (program, locations = 3) => withWarnings(async () => (await simulate(program, { locations, seed: 1 }))[0]);

const hilbert = (n) => build(n, n, (i, j) => 1 / (1 + i + j));
const rowSums = (a) => a.map((row) => row.reduce((sum, entry) => sum + entry));
const ones = (n) => Array(n).fill(1);
const solveForOnes = (gang, a, layout = "tall") => flat(solve(spread(gang, a, layout), DArray.from(gang, rowSums(a))));
const NO_DIGIT = expect.stringContaining("no digit of the result can be trusted");

test("the scale of a row or a column changes no answer, and draws no warning", async () => {
  const [a, x] = [randomMatrix(12, 12, 4), randomMatrix(12, 2, 5)];
  const scale = (k) => 10 ** (70 * ((k % 5) - 2));
  for (const layout of ["tall", "wide", "replicated"]) {
    const { warnings } = await run(async (gang) => {
      const small = [
        [1, 1e20, 1e20],
        [1, 1, 0],
        [1, 0, 1],
      ];
      expectClose(await flat(solve(spread(gang, small, layout), DArray.from(gang, [5e20, 3, 4]))), [1, 2, 3]);

      const byRows = build(12, 12, (i, j) => scale(i) * a[i][j]);
      const [matrix, b] = [spread(gang, byRows, layout), spread(gang, product(byRows, x))];
      expectClose(await flat(solve(matrix, b)), x);
      expectClose(await flat(solveLu(await lu(matrix), b)), x);
      const plain = await logDeterminant(spread(gang, a));
      const gain = a.reduce((sum, _, k) => sum + Math.log(scale(k)), 0);
      expect(await logDeterminant(matrix)).toEqual({ sign: plain.sign, log: expect.closeTo(plain.log + gain, 9) });

      const byColumns = build(12, 12, (i, j) => a[i][j] * scale(j));
      const scaled = await solve(spread(gang, byColumns, layout), spread(gang, product(a, x)));
      expectClose(await flat(scaled.map((value, i) => value * scale(i))), x);
    });
    expect(warnings).toEqual([]);
  }
});

test("a singular matrix that rounding hides is an error or one warning", async () => {
  const singular = [
    [4, -2, -9],
    [9, -3, 4],
    [13, -5, -5],
  ];
  const calls = [
    (gang) => solveForOnes(gang, singular),
    (gang) => solve(spread(gang, singular), DArray.from(gang, [1, 0, 0])),
    (gang) => lu(spread(gang, singular)),
    (gang) => logDeterminant(spread(gang, singular)),
  ];
  for (const call of calls) {
    const { warnings } = await run(async (gang) => {
      await call(gang);
      await call(gang);
    });
    expect(warnings).toEqual([NO_DIGIT]);
  }
});

test("Hilbert's matrices draw a warning from order 12 on", async () => {
  const byCholesky = async (gang, a) => solveCholesky(await cholesky(spread(gang, a)), DArray.from(gang, rowSums(a)));
  for (const call of [solveForOnes, byCholesky]) {
    expect((await run((gang) => call(gang, hilbert(10)).then(() => {}))).warnings).toEqual([]);
    expect((await run((gang) => call(gang, hilbert(12)).then(() => {}))).warnings).toEqual([NO_DIGIT]);
  }
});

test("refinement mends the growth of Wilkinson's matrix, of which lu can only warn", async () => {
  const a = build(60, 60, (i, j) => (i === j || j === 59 ? 1 : j < i ? -1 : 0));
  const x = randomMatrix(60, 20);
  const solved = await run((gang) => flat(solve(spread(gang, a, "row"), spread(gang, product(a, x)))));
  expectClose(solved.result, x);
  expect(solved.warnings).toEqual([]);
  expect((await run((gang) => lu(spread(gang, a, "row")).then(() => {}))).warnings).toEqual([NO_DIGIT]);
});

test("a triangle with ones on its diagonal can still leave no digit, but has a determinant", async () => {
  const t = build(70, 70, (i, j) => (i === j ? 1 : j < i ? -1 : 0));
  const b = product(t, randomMatrix(70, 1));
  const lost = await run((gang) => solveTriangular(spread(gang, t, "row"), spread(gang, b)).then(() => {}));
  expect(lost.warnings).toEqual([NO_DIGIT]);
  expect(await run((gang) => logDeterminant(spread(gang, t, "row")))).toEqual({
    result: { sign: 1, log: 0 },
    warnings: [],
  });
});

test("a tridiagonal matrix with free ends is singular, whatever its rounding", async () => {
  const n = 400;
  const links = randomMatrix(1, n - 1)[0].map((value) => -(10 ** (3 * value)));
  const attempt = (leak) => async (gang) => {
    const outer = DArray.from(gang, links);
    const diagonal = DArray.generate(gang, n, (i) => (i === 0 ? leak : 0) - (links[i - 1] ?? 0) - (links[i] ?? 0));
    return solveTridiagonal(outer, diagonal, outer, DArray.filled(gang, n, 1)).then(
      () => "solved",
      (error) => error.name,
    );
  };
  for (const locations of [1, 2, 7]) {
    const { result, warnings } = await run(attempt(0), locations);
    expect([result, ...warnings]).toEqual(result === "solved" ? ["solved", NO_DIGIT] : ["SingularMatrixError"]);
    expect(await run(attempt(1), locations)).toEqual({ result: "solved", warnings: [] });
  }
});

for (const solver of [conjugateGradients, gmres]) {
  const residuals = async (a, b, options?) => {
    const { x, residual } = await solver(a, b, options);
    return { residual, real: (await norm(await subtract(await multiply(a, x), b))) / (await norm(b)) };
  };

  test(`${solver.name} reports the residual that its answer has`, async () => {
    const k = (i) => (Math.floor(i / 5) % 2 ? 1e9 : 1);
    const layers = build(25, 25, (i, j) =>
      i === j ? k(i) + k(i + 1) : Math.abs(i - j) === 1 ? -k(Math.max(i, j)) : 0,
    );
    const stuck = await run((gang) => residuals(spread(gang, layers), DArray.filled(gang, 25, 1)));
    expect(stuck.result.real).toBeGreaterThan(1e-8);
    expect(stuck.result.residual / stuck.result.real).toBeCloseTo(1, 6);
    expect(stuck.warnings).toEqual([expect.stringContaining("did not converge to the tolerance of 1e-10")]);

    const easy = build(20, 20, (i, j) => (i === j ? 4 : Math.abs(i - j) === 1 ? -1 : 0));
    for (const size of [1e-14, 1e-300]) {
      const far = await run((gang) => {
        const initial = DArray.generate(gang, 20, (i) => 100 + Math.sin(i));
        return residuals(spread(gang, easy), DArray.filled(gang, 20, size), { initial });
      });
      expect(far.result.real).toBeLessThanOrEqual(1e-10);
      expect(far.warnings).toEqual([]);
    }
  });
}

test("gmres solves what is not symmetric, and says when restarts or a singular matrix stop it", () =>
  run(async (gang) => {
    const a = randomMatrix(20, 20, 3).map((row, i) => row.with(i, 3 + i));
    const b = DArray.from(gang, rowSums(a));
    for (const matrix of [spread(gang, a), (v) => multiply(spread(gang, a), v)]) {
      expectClose(await flat((await gmres(matrix, b, { restart: 5 })).x), ones(20), 1e-8);
    }
    const shift = spread(
      gang,
      build(8, 8, (i, j) => Number(i === (j + 1) % 8)),
    );
    const first = DArray.generate(gang, 8, (i) => Number(i === 0));
    expect((await gmres(shift, first)).iterations).toBe(8);
    expect(await failureOf(gmres(shift, first, { restart: 4 }))).toMatchObject({
      name: "ConvergenceError",
      residual: 1,
    });
    expect((await failureOf(gmres(DMatrix.filled(gang, 8, 8, 1), first))).name).toBe("ConvergenceError");
  }));

test("locations that differ in an option are told so", () =>
  run(async (gang) => {
    const [a, b] = [spread(gang, hilbert(3)), DArray.filled(gang, 3, 1)];
    const factored = await lu(a);
    const calls = [
      () => multiply(a, b, { alpha: gang.rank }),
      () => subtract(a, a, { transposeB: gang.rank === 1 }),
      () => conjugateGradients(a, b, { tolerance: 10 ** -(5 + gang.rank) }),
      () => solveTriangular(a, b, { triangle: gang.rank === 2 ? "upper" : "lower" }),
      () => solveLu({ ...factored, pivots: Int32Array.of(gang.rank, 1, 2) }, b),
    ];
    for (const call of calls) expect((await failureOf(call())).name).toBe("CollectiveMismatchError");
  }));

test("descriptor takes the context that BLACS gives to a rank outside the grid", () =>
  run((gang) => {
    const a = spread(gang, hilbert(8), "without rank 0");
    expect(descriptor(a, { context: gang.rank === 0 ? -1 : 7 })[1]).toBe(gang.rank === 0 ? -1 : 7);
  }));
