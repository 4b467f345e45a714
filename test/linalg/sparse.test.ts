import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { DArray, DMatrix, DSparseMatrix } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import { Graph } from "paragang/graph";
import { add, cholesky, conjugateGradients, gmres, multiply, norm, solve, transpose } from "paragang/linalg";
import { byFunction } from "paragang/partition";
import { simulate } from "paragang/testing";
import { trafficOf } from "../../actors/gang/internals";
import { build, combined, expectClose, product, transposed } from "../kernels/dense/oracle";
import { scratch } from "../support/scratch";
import { sweep } from "../support/sweep";
import { failureOf, flat, spread } from "./layouts";

const onGangs = (program, counts = [1, 3]) => sweep(program, undefined, { counts });
const entriesOf = async (sparse) => [...(await flat((await sparse).toDense()))];
const messageOf = async (pending) => String(await failureOf(pending));

const DISTRIBUTIONS = [() => "balanced", () => "cyclic", (n) => byFunction(n, 4, (index) => (index * index + 1) % 4)];

const SOURCES = [
  (gang, rows, cols, own, _all, options) => DSparseMatrix.fromEntries(gang, rows, cols, own, options),
  (gang, rows, cols, own, _all, options) =>
    DSparseMatrix.fromEntries(gang, rows, cols, Dataset.fromLocal(gang, own), options),
  (gang, rows, cols, own, _all, options) => {
    const column = (k) => own.map((entry) => entry[k]);
    return DSparseMatrix.fromEntries(
      gang,
      rows,
      cols,
      { rows: column(0), cols: column(1), values: column(2) },
      options,
    );
  },
  (gang, rows, cols, _own, all, options) =>
    DSparseMatrix.generate(
      gang,
      rows,
      cols,
      (row, put) => all.map(([i, j, value]) => i === row && put(j, value)),
      options,
    ),
];

const cases = fc
  .tuple(fc.integer({ min: 1, max: 30 }), fc.option(fc.integer({ min: 1, max: 30 }), { freq: 2 }))
  .chain(([rows, cols]) =>
    fc.record({
      rows: fc.constant(rows),
      cols: fc.constant(cols ?? rows),
      entries: fc.array(fc.tuple(fc.nat(rows - 1), fc.nat((cols ?? rows) - 1), fc.integer({ min: -9, max: 9 })), {
        maxLength: 120,
        size: "max",
      }),
      source: fc.constantFrom(...SOURCES),
      distribution: fc.constantFrom(...DISTRIBUTIONS),
      locations: fc.constantFrom(1, 2, 3, 5),
    }),
  );

test("a sparse matrix acts as its dense twin, from any source and in any distribution", () =>
  fc.assert(
    fc.asyncProperty(cases, async ({ rows, cols, entries, source, distribution, locations }) => {
      const want = build(rows, cols, () => 0);
      for (const [i, j, value] of entries) want[i][j] += value;
      const [x, y] = [build(cols, 2, (i, j) => i - 3 * j), build(rows, 1, (i) => 2 - i)];
      const program = async (gang) => {
        const own = entries.filter((_, k) => k % gang.size === gang.rank);
        using a = await source(gang, rows, cols, own, entries, { distribution: distribution(rows) });
        expect([a.rows, a.cols, a.entryCount]).toEqual([
          rows,
          cols,
          new Set(entries.map(([i, j]) => `${i} ${j}`)).size,
        ]);
        expectClose(await entriesOf(a), want);
        expect(await a.get(rows - 1, cols >> 1)).toBe(want[rows - 1][cols >> 1]);
        const local = a.localEntries();
        const places = [...local.rows].map((row, k) => row * cols + local.cols[k]);
        expect(places).toEqual(places.toSorted((p, q) => p - q));
        expectClose(await entriesOf(DSparseMatrix.fromEntries(gang, rows, cols, local)), want);

        expectClose(await flat(multiply(a, spread(gang, x))), product(want, x));
        const vector = DArray.from(gang, y.flat());
        expectClose(await flat(multiply(a, vector, { transposeA: true })), product(transposed(want), y));
        const first = x.map(([entry]) => [entry]);
        await multiply(a, DArray.from(gang, first.flat()), { alpha: 2, beta: -1, out: vector });
        expectClose(await flat(vector), combined(2, product(want, first), -1, y));
        expectClose(await entriesOf(transpose(a, { alpha: 3 })), combined(3, transposed(want), 0, transposed(want)));
        for (const kind of ["frobenius", "one", "infinity", "max"]) {
          expect(await norm(a, { kind })).toBeCloseTo(await norm(DMatrix.from(gang, want), { kind }), 10);
        }
      };
      await simulate(program, { locations, seed: rows, stalls: 0.01 });
    }),
    { seed: 3, numRuns: 24 },
  ));

/** Heat flow on a square, with a wind along the rows if `wind` is not 0. */
const plate = (gang, side, wind = 0, options = {}) =>
  DSparseMatrix.generate(
    gang,
    side * side,
    side * side,
    (row, put) => {
      put(row, 4);
      if (row % side > 0) put(row - 1, -1 - wind);
      if (row % side < side - 1) put(row + 1, -1 + wind);
      if (row >= side) put(row - side, -1);
      if (row < side * (side - 1)) put(row + side, -1);
    },
    options,
  );

test("both solvers find a known solution, and sooner with incomplete factors", () =>
  onGangs(async (gang) => {
    const known = DArray.generate(gang, 144, (i) => Math.sin(i * i));
    for (const [solver, wind] of [
      [conjugateGradients, 0],
      [gmres, 0.5],
    ]) {
      const a = await plate(gang, 12, wind);
      const b = await multiply(a, known);
      const counts = [];
      for (const preconditioner of ["none", "jacobi", "incomplete"]) {
        const { x, iterations, residual } = await solver(a, b, { preconditioner });
        expectClose(await flat(x), await flat(known), 1e-8);
        expect(residual).toBeLessThanOrEqual(1e-10);
        counts.push(iterations);
      }
      expect(counts[2]).toBeLessThan(0.7 * counts[1]);
    }
  }));

test("a fixed number of steps returns what it reaches, also for a matrix that is not positive definite", () =>
  onGangs(async (gang) => {
    const a = await transpose(await plate(gang, 6), { alpha: -1 });
    const b = DArray.filled(gang, 36, 1);
    for (const solver of [conjugateGradients, gmres]) {
      const { x, iterations, residual } = await solver(a, b, { steps: 2 });
      expect([iterations, residual]).toEqual([
        2,
        expect.closeTo((await norm(await add(await multiply(a, x), b, { beta: -1 }))) / 6, 12),
      ]);
      expect(residual).toBeWithin(0.1, 1);
      expect((await solver(a, b, { steps: 40 })).residual).toBeLessThan(1e-13);
      expect(await messageOf(solver(a, b, { steps: 2, tolerance: 1 }))).toContain("not both");
    }
  }));

test("incomplete factors are exact for a tridiagonal matrix, and survive pivots that fail", () =>
  onGangs(
    async (gang) => {
      const solveFor = async (solver, dense) => {
        const n = dense.length;
        const entries = dense
          .flatMap((row, i) => row.map((value, j) => [i, j, value]))
          .filter((entry) => entry[2] !== 0);
        const a = await DSparseMatrix.fromEntries(gang, n, n, entries);
        const known = DArray.generate(gang, n, (i) => i + 1);
        const { x, iterations } = await solver(a, await multiply(a, known), { preconditioner: "incomplete" });
        expectClose(await flat(x), await flat(known), 1e-7);
        return iterations;
      };
      expect(
        await solveFor(
          gmres,
          build(20, 20, (i, j) => [1, 5, -2][j - i + 1] ?? 0),
        ),
      ).toBe(1);
      await solveFor(
        gmres,
        build(6, 6, (i, j) => Number(j === (i + 1) % 6)),
      );
      // Kershaw's matrix is positive definite, but its incomplete Cholesky factorisation meets a negative pivot.
      await solveFor(conjugateGradients, [
        [3, -2, 0, 2],
        [-2, 3, -2, 0],
        [0, -2, 3, -2],
        [2, 0, -2, 3],
      ]);
    },
    [1],
  ));

test("a product sends only the entries that neighbours need, and may overwrite its operand", () =>
  onGangs(
    async (gang) => {
      const a = await plate(gang, 60);
      const x = DArray.filled(gang, a.cols, 1);
      const before = trafficOf(gang).bytes;
      await multiply(a, x, { out: x });
      expect(trafficOf(gang).bytes - before).toBeLessThan(2 * 60 * 8 + 2000);
      expect([await x.get(0), await x.get(61), await x.get(1800)]).toEqual([2, 0, 1]);
    },
    [3],
  ));

test("Matrix Market files of every kind are read as the dense reader reads them, and written back", async () => {
  using folder = scratch();
  const files = [
    "coordinate real symmetric\n3 3 4\n1 1 2.5\n3 1 -1\n3 1 -1\n2 2 0",
    "coordinate integer skew-symmetric\n3 3 1\n3 2 7",
    "coordinate pattern general\n2 4 3\n1 4\n1 4\n2 1",
    "array real general\n2 2\n1\n0\n3\n4",
    "coordinate real general\n0 3 0",
  ].map((text, k) => folder.file(`${k}.mtx`, `%%MatrixMarket matrix ${text}\n`));
  const short = folder.file("short.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n");
  await onGangs(async (gang) => {
    for (const file of files.toReversed()) {
      const a = await DSparseMatrix.read(gang, file);
      expect(await entriesOf(a)).toEqual([...(await flat(DMatrix.read(gang, file)))]);
      await a.write(folder.file("copy.mtx"));
    }
    expect(readFileSync(folder.file("copy.mtx"), "utf8")).toBe(
      "%%MatrixMarket matrix coordinate real general\n3 3 4\n1 1 2.5\n1 3 -2\n2 2 0\n3 1 -2\n",
    );
    expect(await messageOf(DSparseMatrix.read(gang, short))).toContain("is it cut short?");
  });
});

test("a graph gives its adjacency matrix, in the order of its ids", () =>
  onGangs(async (gang) => {
    const edges = [
      ["c", "a", 2],
      ["c", "a", 3],
      ["b", "b", 7],
    ];
    const matrixOf = async (options) =>
      entriesOf((await Graph.fromEdges(gang, gang.rank === 0 ? edges : [], options)).toSparseMatrix());
    expect(await matrixOf({ multiEdges: true })).toEqual([0, 0, 0, 0, 7, 0, 5, 0, 0]);
    expect(await matrixOf({ directed: false, weighted: false, distribution: "cyclic" })).toEqual([
      0, 0, 1, 0, 1, 0, 1, 0, 0,
    ]);
  }));

test("what is wrong is named on every location", () =>
  onGangs(async (gang) => {
    const onLast = (entry) => DSparseMatrix.fromEntries(gang, 2, 2, gang.rank === gang.size - 1 ? [entry] : []);
    const [a, windy, b] = [await plate(gang, 3), await plate(gang, 3, 0.5), DArray.filled(gang, 9, 1)];
    const pair = DArray.filled(gang, 2, 1);
    const refusals = [
      [() => onLast([2, 0, 1]), "row 2, column 0 lies outside the 2 x 2 matrix"],
      [() => onLast([0, 0.5, 1]), "column 0.5 lies outside"],
      [() => onLast([0, 0, "1"]), 'has the value "1", which is no number'],
      [() => onLast([0, 0]), "an entry must be [row, col, value]"],
      [() => DSparseMatrix.fromEntries(gang, 2, 2, { rows: [0], cols: [], values: [1] }), "equally long; got 1, 0, 1"],
      [() => DSparseMatrix.generate(gang, 2, 2, async () => {}), "returned a promise"],
      [() => DSparseMatrix.generate(gang, 2, 2, (row) => [[row, 1]]), "it must call add(col, value)"],
      [() => DSparseMatrix.generate(gang, 2 ** 31, 2, () => {}), "rows must be an integer from 0 to 2147483647"],
      [() => plate(gang, 2, 0, { distribution: "replicated" }), "cannot be replicated"],
      [
        async () => (await DSparseMatrix.fromEntries(gang, 1e5, 1e9, [])).toDense(),
        "a dense 100000 x 1000000000 matrix",
      ],
      [() => a.write("a.npy"), "use toDense()"],
      [() => solve(a, b), "must be dense, but it is a DSparseMatrix; convert it with toDense()"],
      [() => cholesky(a), "must be dense"],
      [() => add(a, a), "must be dense"],
      [() => multiply(a, a), "b must be dense"],
      [() => multiply(a, pair), "cannot multiply 9 x 9 by 2 x 1"],
      [() => multiply(a, b, { alpha: gang.rank === 0 ? Number.NaN : 1 }), "alpha must be a finite number"],
      [() => conjugateGradients(windy, b), "not symmetric: row 0"],
      [async () => conjugateGradients(await onLast([0, 0, 1]), pair), "diagonal entry 1 (counting from 0) is 0"],
      [async () => gmres(await onLast([1, 0, Number.NaN]), pair), "holds NaN at row 1, column 0"],
    ];
    for (const [call, message] of refusals) expect(await messageOf(call())).toContain(message);
    if (gang.size > 1) {
      const either = gang.rank === 1 ? a : windy;
      for (const call of [() => multiply(either, b), () => norm(either), () => plate(gang, 2 + gang.rank)]) {
        expect(await messageOf(call())).toStartWith("CollectiveMismatchError");
      }
    }
    a.dispose();
    expect(await messageOf(norm(a))).toStartWith("DisposedError");
  }));
