import { expect, test } from "bun:test";
import { DArray } from "paragang/containers";
import { ConvergenceError, conjugateGradients, multiply, NotPositiveDefiniteError } from "paragang/linalg";
import { expectClose, product, randomLower, randomMatrix, testOnKernels, transposed } from "../kernels/dense/oracle";
import { sweep } from "../support/sweep";
import { failureOf, flat, LAYOUT_PAIRS, spread } from "./layouts";

const L = randomLower(23);
const A = product(L, transposed(L));
const X = randomMatrix(23, 1, 2);
const B = product(A, X);

testOnKernels("conjugate gradients on a matrix in any distribution", () =>
  sweep(
    async (gang) => {
      for (const [first, second] of LAYOUT_PAIRS) {
        const { x, iterations, residual } = await conjugateGradients(spread(gang, A, first), spread(gang, B, second));
        expectClose(await flat(x), X, 1e-8);
        expect(iterations).toBeWithin(5, 26);
        expect(residual).toBeLessThanOrEqual(1e-10);
      }
    },
    undefined,
    { counts: [1, 2, 6] },
  ),
);

test("an operator needs no stored matrix", () =>
  sweep(async (gang) => {
    const a = spread(gang, A);
    const { x } = await conjugateGradients((v) => multiply(a, v), DArray.from(gang, B.flat()));
    expectClose(await flat(x), X, 1e-8);
    // Three distinct eigenvalues take three steps.
    const diagonal = await conjugateGradients(
      (v) => v.map((value, i) => value * (1 + (i % 3))),
      DArray.filled(gang, 10, 6),
    );
    expect(diagonal.iterations).toBe(3);
    expectClose(await flat(diagonal.x), [6, 3, 2, 6, 3, 2, 6, 3, 2, 6]);
  }));

test("a right first guess, a zero and a tiny right-hand side", () =>
  sweep(
    async (gang) => {
      const [a, b] = [spread(gang, A), DArray.from(gang, B.flat())];
      expect((await conjugateGradients(a, b, { initial: spread(gang, X) })).iterations).toBe(0);
      expect(
        await flat(
          (
            await conjugateGradients(
              a,
              b.map(() => 0),
              { initial: b },
            )
          ).x,
        ),
      ).toEqual(new Float64Array(23));
      const { x } = await conjugateGradients(
        a,
        b.map((value) => value * 1e-200),
        { preconditioner: "none" },
      );
      expectClose(await flat(x.map((value) => value * 1e200)), X, 1e-8);
    },
    undefined,
    { counts: [1, 3] },
  ));

test("failures are told apart", () =>
  sweep(
    async (gang) => {
      const [a, b] = [spread(gang, A), DArray.from(gang, B.flat())];
      const exhausted = await failureOf(conjugateGradients(a, b, { maxIterations: 2 }));
      expect([exhausted instanceof ConvergenceError, exhausted.iterations]).toEqual([true, 2]);
      const indefinite = conjugateGradients(
        spread(gang, [
          [1, 2],
          [2, 1],
        ]),
        DArray.from(gang, [1, -1]),
      );
      expect(await failureOf(indefinite)).toBeInstanceOf(NotPositiveDefiniteError);
      expect((await failureOf(conjugateGradients(spread(gang, L), b))).message).toContain("not symmetric");
      expect((await failureOf(conjugateGradients(a, a))).message).toContain("b must be one column");
      expect((await failureOf(conjugateGradients(() => 1, b))).message).toContain("the operator's result must be");
    },
    undefined,
    { counts: [1, 3] },
  ));
