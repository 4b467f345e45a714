import { expect, test } from "bun:test";
import { DArray, DMatrix } from "paragang/containers";
import {
  cholesky,
  logDeterminant,
  lu,
  NotPositiveDefiniteError,
  SingularMatrixError,
  solve,
  solveCholesky,
  solveLu,
  solveTriangular,
} from "paragang/linalg";
import { simulate } from "paragang/testing";
import { trafficOf } from "../../actors/gang/internals";
import {
  build,
  expectClose,
  product,
  randomLower,
  randomMatrix,
  testOnKernels,
  transposed,
} from "../kernels/dense/oracle";
import { sweep } from "../support/sweep";
import { COUNTS, failureOf, flat, LAYOUT_PAIRS, spread } from "./layouts";

const onGangs = (body, counts = COUNTS) => sweep(body, undefined, { counts });
const everywhere = (body) =>
  onGangs(async (gang) => {
    for (const [first, second] of LAYOUT_PAIRS) await body(gang, first, second);
  });

const N = 29;
const L = randomLower(N);
const SPD = product(L, transposed(L));
const X = randomMatrix(N, 7, 2);
const withEntry = (a, row, col, value) =>
  build(a.length, a[0].length, (i, j) => (i === row && j === col ? value : a[i][j]));

testOnKernels("Cholesky factors and solves, lower and upper", () =>
  everywhere(async (gang, first, second) => {
    const [a, b] = [spread(gang, SPD, first), spread(gang, product(SPD, X), second)];
    for (const triangle of ["lower", "upper"]) {
      const factor = await cholesky(a, { triangle });
      expectClose(await flat(factor), triangle === "lower" ? L : transposed(L));
      expectClose(await flat(solveCholesky(factor, b, { triangle })), X);
    }
    expectClose(await flat(a), SPD);
    expectClose(await flat(cholesky(a, { out: spread(gang, SPD, first) })), L);
    expect(await cholesky(a, { out: a })).toBe(a);
    expectClose(await flat(a), L);
  }),
);

testOnKernels("LU solves a matrix that needs pivoting", () =>
  everywhere(async (gang, first, second) => {
    const entries = randomMatrix(N, N, 3).map((row, i) => row.with(i, 0));
    const a = spread(gang, entries, first);
    expectClose(await flat(solve(a, spread(gang, product(entries, X), second))), X, 1e-9);

    const factored = await lu(a);
    const both = await factored.factors.allGather();
    const swapped = [...entries];
    for (const [k, other] of factored.pivots.entries()) [swapped[k], swapped[other]] = [swapped[other], swapped[k]];
    const lower = build(N, N, (i, j) => (j < i ? both[i][j] : Number(i === j)));
    expectClose(
      product(
        lower,
        build(N, N, (i, j) => (j >= i ? both[i][j] : 0)),
      ),
      swapped,
    );
    expect(Math.max(...lower.flat().map(Math.abs))).toBe(1);
    const b = DArray.from(gang, transposed(product(entries, X))[0]);
    expectClose(await flat(solveLu(factored, b)), transposed(X)[0], 1e-9);
  }),
);

testOnKernels("triangular solves and one-sided Cholesky read only their triangle", () =>
  onGangs(
    async (gang) => {
      const lowerOnly = (a) => build(N, N, (i, j) => (j <= i ? a[i][j] : Number.NaN));
      const unit = build(N, N, (i, j) => (i === j ? 1 : L[i][j]));
      const t = spread(gang, lowerOnly(L));
      expectClose(await flat(solveTriangular(t, spread(gang, product(unit, X)), { unitDiagonal: true })), X);
      expectClose(await flat(solveTriangular(t, spread(gang, product(transposed(L), X)), { transpose: true })), X);
      const upper = spread(gang, transposed(lowerOnly(SPD)));
      expectClose(await flat(cholesky(upper, { triangle: "upper", checkSymmetry: false })), transposed(L));
    },
    [1, 6],
  ),
);

test("matrices of order 0 and 1", () =>
  sweep(
    async (gang) => {
      const [none, one] = [DMatrix.filled(gang, 0, 0, 0), DMatrix.filled(gang, 1, 1, 4)];
      const results = [cholesky(none), solve(none, none), cholesky(one), solve(one, DArray.from(gang, [2]))];
      const entries = [];
      for (const result of await Promise.all(results)) entries.push([...(await flat(result))]);
      return [entries, await logDeterminant(none)];
    },
    [[[], [], [2], [0.5]], { sign: 1, log: 0 }],
  ));

testOnKernels("a matrix that is not positive definite is refused everywhere, with its pivot", () =>
  everywhere(async (gang, layout) => {
    for (const pivot of [0, 17, N - 1]) {
      const error = await failureOf(cholesky(spread(gang, withEntry(SPD, pivot, pivot, -1), layout)));
      expect(error).toBeInstanceOf(NotPositiveDefiniteError);
      expect(error.pivot).toBe(pivot);
      expect(error.message).toContain(`pivot ${pivot} (counting from 0) is -`);
    }
  }),
);

testOnKernels("singular matrices are told from badly scaled ones", () =>
  onGangs(
    async (gang) => {
      const counting = spread(
        gang,
        build(3, 3, (i, j) => 3 * i + j + 1),
      );
      const error = await failureOf(solve(counting, counting));
      expect([error instanceof SingularMatrixError, error.pivot]).toEqual([true, 2]);
      expect(await logDeterminant(counting)).toEqual({ sign: 0, log: -Infinity });
      const thin = randomMatrix(N, 20, 5);
      const rank20 = spread(gang, product(thin, transposed(thin)));
      expect((await failureOf(lu(rank20))).pivot).toBeGreaterThanOrEqual(20);
      expect((await failureOf(cholesky(rank20))).pivot).toBeGreaterThanOrEqual(20);
      expect(
        (
          await failureOf(
            lu(
              spread(
                gang,
                SPD.map((row) => row.with(11, 0)),
              ),
            ),
          )
        ).pivot,
      ).toBe(11);
      expect((await failureOf(solveCholesky(spread(gang, withEntry(L, 4, 4, 0)), spread(gang, X)))).pivot).toBe(4);

      const scale = (k) => 10 ** (20 * ((k % 3) - 1));
      const scaled = spread(
        gang,
        build(N, N, (i, j) => scale(i) * SPD[i][j] * scale(j)),
      );
      const expected = L.reduce((sum, row, k) => sum + 2 * Math.log(row[k] * scale(k)), 0);
      expect(await logDeterminant(scaled)).toEqual({ sign: 1, log: expect.closeTo(expected, 6) });
      expectClose(await flat(cholesky(scaled).then((l) => l.map((value, i) => value / scale(i)))), L);
    },
    [1, 4],
  ),
);

test("NaN, asymmetry and wrong shapes are named", () =>
  onGangs(
    async (gang) => {
      const [a, b] = [spread(gang, SPD), spread(gang, X)];
      const spoilt = (row, col, value) => spread(gang, withEntry(SPD, row, col, value));
      const refusals = [
        [() => cholesky(spoilt(20, 3, Number.NaN)), "the matrix holds NaN at row 20, column 3"],
        [() => cholesky(spoilt(3, 20, Number.NaN)), "the matrix holds NaN at row 3, column 20"],
        [() => cholesky(spoilt(5, 5, Infinity)), "the matrix holds Infinity at row 5, column 5"],
        [() => cholesky(spoilt(3, 20, 1)), "not symmetric: row 3"],
        [() => solve(spoilt(9, 8, Number.NaN), spoilt(0, 0, Number.NaN)), "the matrix holds NaN at row 9, column 8"],
        [() => solve(a, spread(gang, withEntry(X, 28, 6, -Infinity))), "b holds -Infinity at row 28, column 6"],
        [
          () =>
            solve(
              spread(gang, [
                [1e308, 1e308],
                [-1e308, 1e308],
              ]),
              DArray.from(gang, [1, 1]),
            ),
          "pivot 1 (counting from 0) overflows",
        ],
        [() => cholesky(b), "must be square, but it is 29 x 7"],
        [() => solve(a, spread(gang, transposed(X))), "b must have 29 rows; got 7 x 29"],
        [() => solveLu(a, b), "that lu() resolves to"],
        [() => solveCholesky(a, b, { triangle: "U" }), "triangle must be one of"],
      ];
      for (const [call, message] of refusals) {
        const error = await failureOf(call());
        expect([error._tag, error.message]).toEqual(["ArgumentError", expect.stringContaining(message)]);
      }
    },
    [1, 4],
  ));

test("the work is spread: no location sends twice the mean", async () => {
  const n = 150;
  for (const factorise of [cholesky, lu]) {
    const sent = await simulate(
      async (gang) => {
        const before = trafficOf(gang).bytes;
        await factorise(DMatrix.generate(gang, n, n, (i, j) => (i === j ? n : 1 / (1 + i + j))));
        return trafficOf(gang).bytes - before;
      },
      { locations: 4 },
    );
    expect(Math.max(...sent)).toBeLessThan((2 * sent.reduce((a, b) => a + b)) / 4);
  }
});
