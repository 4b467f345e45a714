import { expect, test } from "bun:test";
import { DArray } from "paragang/containers";
import { SingularMatrixError, solveTridiagonal } from "paragang/linalg";
import { build, expectClose, product, randomMatrix } from "../kernels/dense/oracle";
import { sweep } from "../support/sweep";
import { failureOf, flat, spread } from "./layouts";

const banded = (lower, diagonal, upper) =>
  build(diagonal.length, diagonal.length, (i, j) => [lower[i], diagonal[i], upper[i]][j - i + 1] ?? 0);

test("systems of every small order, with bands of n or of n - 1 entries", () =>
  sweep(async (gang) => {
    for (const n of [1, 2, 3, 4, 7, 10, 17, 40]) {
      const [lower, diagonal, upper] = randomMatrix(3, n, n);
      const x = randomMatrix(n, 2, 7);
      const b = spread(gang, product(banded(lower, diagonal, upper), x));
      const vector = (values) => DArray.from(gang, values, { distribution: n % 2 ? "cyclic" : "balanced" });
      const padded = [lower.with(0, Number.NaN), diagonal, upper.with(-1, 9)].map(vector);
      expectClose(await flat(solveTridiagonal(...padded, b)), x, 1e-9);
      const short = [lower.slice(1), diagonal, upper.slice(0, -1)].map(vector);
      expectClose(await flat(solveTridiagonal(...short, b)), x, 1e-9);
    }
  }));

test("a zero diagonal is solved, though every odd stretch of it is singular", () =>
  sweep(async (gang) => {
    const n = 14;
    const ones = DArray.filled(gang, n - 1, 1);
    const b = DArray.generate(gang, n, (i) => (i > 0 ? i - 1 : 0) + (i < n - 1 ? i + 1 : 0));
    const x = await solveTridiagonal(ones, DArray.filled(gang, n, 0), ones, b);
    expectClose(
      await flat(x),
      Array.from({ length: n }, (_, i) => i),
    );
  }));

test("a long Poisson problem has its parabola, and with free ends is singular", () =>
  sweep(async (gang) => {
    const n = 3001;
    const [outer, b] = [DArray.filled(gang, n, -1), DArray.filled(gang, n, 2 / n ** 2)];
    const x = await solveTridiagonal(outer, DArray.filled(gang, n, 2), outer, b);
    expectClose(
      await flat(x),
      Array.from({ length: n }, (_, i) => ((i + 1) * (n - i)) / n ** 2),
      1e-9,
    );
    const free = DArray.generate(gang, n, (i) => (i === 0 || i === n - 1 ? 1 : 2));
    expect(await failureOf(solveTridiagonal(outer, free, outer, b))).toBeInstanceOf(SingularMatrixError);
  }));

test("an empty column, NaN and wrong lengths are named", () =>
  sweep(async (gang) => {
    const none = DArray.filled(gang, 19, 0);
    const withAt = (index, value) => DArray.generate(gang, 20, (i) => (i === index ? value : 1));
    const b = withAt(0, 1);
    expect((await failureOf(solveTridiagonal(none, withAt(13, 0), none, b))).pivot).toBe(13);
    expect((await failureOf(solveTridiagonal(none, b, withAt(4, Number.NaN), b))).message).toContain(
      "upper holds NaN at row 4",
    );
    expect((await failureOf(solveTridiagonal(DArray.filled(gang, 3, 0), b, none, b))).message).toContain(
      "lower needs 19 or 20; got 3",
    );
  }));
