import { expect, test } from "bun:test";
import { DArray, DMatrix } from "paragang/containers";
import { add, descriptor, dot, multiply, norm, resize, subtract, toVector, transpose } from "paragang/linalg";
import { blockCyclic2d } from "paragang/partition";
import { simulate } from "paragang/testing";
import {
  build,
  combined,
  expectClose,
  product,
  randomMatrix,
  testOnKernels,
  transposed,
} from "../kernels/dense/oracle";
import { sweep } from "../support/sweep";
import { COUNTS, failureOf, flat, LAYOUT_PAIRS, spread } from "./layouts";

const everywhere = (body) =>
  sweep(
    async (gang) => {
      for (const [first, second] of LAYOUT_PAIRS) await body(gang, first, second);
    },
    undefined,
    { counts: COUNTS },
  );

const [A, B, C] = [randomMatrix(11, 13, 1), randomMatrix(13, 7, 2), randomMatrix(11, 7, 3)];

testOnKernels("products with transposes, alpha and beta", () =>
  everywhere(async (gang, first, second) => {
    expectClose(await flat(multiply(spread(gang, A, first), spread(gang, B, second))), product(A, B));
    const out = spread(gang, C, second);
    const options = { transposeA: true, transposeB: true, alpha: 2, beta: -3, out };
    expect(await multiply(spread(gang, transposed(A), first), spread(gang, transposed(B), first), options)).toBe(out);
    expectClose(await flat(out), combined(2, product(A, B), -3, C));
  }),
);

testOnKernels("products deeper than one panel", async () => {
  const [a, b] = [randomMatrix(7, 601, 1), randomMatrix(601, 8, 2)];
  await sweep(
    async (gang) => {
      for (const layout of ["tall", "row"]) {
        expectClose(await flat(multiply(spread(gang, a, layout), spread(gang, b, layout))), product(a, b));
      }
    },
    undefined,
    { counts: [1, 6] },
  );
});

testOnKernels("products with a vector", () =>
  everywhere(async (gang, first, second) => {
    const [x, y] = [randomMatrix(13, 1, 4), randomMatrix(11, 1, 5)];
    const a = spread(gang, A, first);
    const result = await multiply(a, DArray.from(gang, x.flat(), { distribution: "cyclic" }));
    expect(result).toBeInstanceOf(DArray);
    expectClose(await flat(result), product(A, x));
    const out = DArray.from(gang, x.flat());
    await multiply(a, spread(gang, y, second), { transposeA: true, alpha: 2, beta: 0.5, out });
    expectClose(await flat(out), combined(2, product(transposed(A), y), 0.5, x));
  }),
);

test("out may be an operand, operands may hold other numbers, and calls may overlap", () =>
  sweep(async (gang) => {
    const entries = build(7, 7, (i, j) => (i * 3 + j * j) % 5);
    const square = product(entries, entries);
    const a = spread(gang, entries, "tall", { type: Int32Array });
    const [plain, gram] = await Promise.all([multiply(a, a), multiply(a, a, { transposeA: true })]);
    expectClose(await flat(plain), square);
    expectClose(await flat(gram), product(transposed(entries), entries));
    await multiply(a, a, { out: a, beta: 1 });
    expect(await flat(a)).toEqual(Int32Array.from(combined(1, square, 1, entries).flat()));
    plain.fill(Number.NaN);
    expectClose(await flat(multiply(gram, gram, { alpha: 0, out: plain })), new Float64Array(49));
  }));

test("long rows move between distributions of whole rows", () =>
  sweep(async (gang) => {
    const entry = (i, j) => 1000 * i + j;
    const distribution = {
      partition: blockCyclic2d(23, 600, { grid: [gang.size, 1], block: [2, 2] }),
      mapper: (part) => gang.size - 1 - part,
    };
    const difference = await subtract(
      DMatrix.generate(gang, 23, 600, entry, { distribution }),
      DMatrix.generate(gang, 23, 600, entry),
    );
    return norm(difference);
  }, 0));

test("empty matrices are ordinary", () =>
  sweep(
    async (gang) => {
      const empty = (rows, cols) => DMatrix.filled(gang, rows, cols, 0);
      return [
        await flat(multiply(empty(2, 0), empty(0, 3))),
        await flat(multiply(empty(0, 2), empty(2, 2))),
        await norm(empty(0, 0)),
      ];
    },
    [new Float64Array(6), new Float64Array(0), 0],
  ));

test("scaled sums, differences and transposes", () =>
  everywhere(async (gang, first, second) => {
    const other = randomMatrix(11, 13, 6);
    const [a, b] = [spread(gang, A, first), spread(gang, other, second)];
    expectClose(await flat(add(a, b)), combined(1, A, 1, other));
    const turned = await transpose(b);
    expectClose(await flat(turned), transposed(other));
    expectClose(await flat(subtract(turned, a, { transposeA: true, beta: 2 })), combined(1, other, -2, A));
    await add(a, turned, { transposeB: true, alpha: 3, beta: 4, out: a });
    expectClose(await flat(a), combined(3, A, 4, other));
    await transpose(b, { alpha: 2, beta: 5, out: turned });
    expectClose(await flat(turned), combined(7, transposed(other), 0, transposed(other)));
  }));

test("norms and dot products", () =>
  everywhere(async (gang, first, second) => {
    const entries = [
      [1, -2, 0],
      [4, 2, -4],
      [0, 2, 2],
    ];
    const a = spread(gang, entries, first);
    const norms = await Promise.all(["frobenius", "one", "infinity", "max"].map((kind) => norm(a, { kind })));
    expectClose(norms, [7, 6, 10, 4]);
    expect(await dot(a, spread(gang, transposed(entries), second))).toBe(-23);
    const x = DArray.from(gang, [3e200, 0, -4e200]);
    expectClose([(await norm(x)) / 1e200, (await norm(x, { kind: "one" })) / 1e200], [5, 7]);
    expect(await norm(DArray.from(gang, [1, Number.NaN, 2]))).toBeNaN();
  }));

test("resize keeps what fits, and a row or a column becomes a vector", () =>
  everywhere(async (gang, layout) => {
    const a = spread(gang, A, layout);
    expectClose(
      await flat(resize(a, 17, 4)),
      build(17, 4, (i, j) => A[i]?.[j] ?? 0),
    );
    expectClose(await flat(toVector(await resize(a, 1, 13))), A[0]);
    expectClose(await flat(toVector(await resize(a, 11, 1))), transposed(A)[0]);
    expect((await resize(a, 0, 2)).cols).toBe(2);
  }));

test("the descriptor shows ScaLAPACK the transpose, and no context outside the grid", async () => {
  const found = await simulate(
    async (gang) => {
      const distribution = blockCyclic2d(9, 7, { grid: [1, 2], block: [4, 2] });
      return [...descriptor(DMatrix.filled(gang, 9, 7, 0, { distribution }), { context: 5 })];
    },
    { locations: 3 },
  );
  expect(found).toEqual([
    [1, 5, 7, 9, 2, 4, 0, 0, 4],
    [1, 5, 7, 9, 2, 4, 0, 0, 3],
    [1, -1, 7, 9, 2, 4, 0, 0, 1],
  ]);
});

test("bad arguments are refused by name, and out is left alone", () =>
  sweep(
    async (gang) => {
      const [a, b] = [spread(gang, A), spread(gang, B)];
      const words = DMatrix.filled(gang, 13, 13, "word");
      const refusals = [
        [multiply(a, a), "cannot multiply 11 x 13 by 11 x 13"],
        [multiply(a, b, { out: a }), "the result is 11 x 7, but out is 11 x 13"],
        [multiply(a, b, { beta: 1 }), "beta scales out"],
        [multiply(a, b, { alpha: Number.NaN }), "alpha must be a finite number"],
        [multiply(a, b, { transposeA: "T" }), "transposeA must be one of"],
        [multiply(a, b, { transpose: true }), 'unknown option "transpose"'],
        [multiply(A, b), "a must be a DArray or a DMatrix"],
        [multiply(a, words, { out: a }), "must be numbers in a typed array"],
        [add(a, b), "the shapes differ: 11 x 13 and 13 x 7"],
        [dot(a, b), "the shapes differ"],
        [toVector(a), "one row or one column"],
        [resize(a, -1, 2), "rows must be an integer"],
        [norm(a, { kind: 2 }), "kind must be one of"],
      ].map(async ([pending, message]) => expect((await failureOf(pending)).message).toContain(message));
      await Promise.all(refusals);
      expect(() => descriptor(spread(gang, A, "row"))).toThrow("block-cyclic");
      expectClose(await flat(a), A);
    },
    undefined,
    { counts: [1, 3] },
  ));
