import { expect, test } from "bun:test";
import { DArray, DSparseMatrix } from "paragang/containers";
import { conjugateGradients, gmres, multiply, norm, transpose } from "paragang/linalg";
import { simulate } from "paragang/testing";
import { expectClose } from "../kernels/dense/oracle";
import { dataPath, testWithData } from "../support/needs";
import { runProgram } from "../support/processes";
import { scratch } from "../support/scratch";
import { flat } from "./layouts";
import { askPython, testWithPython } from "./peers";

/** Writes matrices that are large enough for compiled loops, with near and far columns, and works with each. */
const SCIPY = `
import numpy as np, scipy.io as io, scipy.sparse as sp, scipy.sparse.linalg as sla
rng = np.random.default_rng(1)
def scattered(rows, cols, count):
    return sp.coo_matrix((rng.normal(size=count), (rng.integers(rows, size=count), rng.integers(cols, size=count))), (rows, cols))
line = lambda n, wind: sp.diags([-1 - wind, 2, -1 + wind], [-1, 0, 1], (n, n))
scales = sp.diags(10 ** rng.uniform(-2, 2, 8100))
plate = scales @ sp.kronsum(line(90, 0), line(90, 0)) @ scales
matrices = dict(wide=scattered(3000, 200000, 90000), plate=(plate + plate.T) / 2, wind=sp.kronsum(line(90, 0.9), line(90, 0.3)))
answer = []
for name, a in matrices.items():
    io.mmwrite(f"{given}/{name}.mtx", a, precision=17)
    a = a.tocsc()
    x, y = np.sin(np.arange(a.shape[1])), np.cos(np.arange(a.shape[0]))
    answer.append(dict(name=name, entries=a.nnz, times=(a @ x).tolist(), transposed=(a.T @ y).tolist(),
        norms=[sla.norm(a, kind) for kind in ("fro", 1, np.inf)], solution=None if name == "wide" else sla.spsolve(a, y).tolist()))`;

testWithPython("scipy")("products, norms, solutions and files agree with SciPy", async () => {
  using folder = scratch();
  for (const { name, entries, times, transposed, norms, solution } of askPython(SCIPY, folder.path)) {
    const expectNear = async (got, want, digits) =>
      expectClose(await flat(got), want, 10 ** -digits * want.reduce((most, value) => Math.max(most, Math.abs(value))));
    const program = async (gang) => {
      const a = await DSparseMatrix.read(gang, folder.file(`${name}.mtx`));
      expect(a.entryCount).toBe(entries);
      const y = DArray.generate(gang, a.rows, (i) => Math.cos(i));
      await expectNear(
        multiply(
          a,
          DArray.generate(gang, a.cols, (i) => Math.sin(i)),
        ),
        times,
        13,
      );
      await expectNear(multiply(a, y, { transposeA: true }), transposed, 13);
      for (const [k, kind] of ["frobenius", "one", "infinity"].entries()) {
        expect((await norm(a, { kind })) / norms[k]).toBeCloseTo(1, 12);
      }
      for (const preconditioner of solution ? ["jacobi", "incomplete"] : []) {
        const solver = name === "plate" ? conjugateGradients : gmres;
        await expectNear((await solver(a, y, { preconditioner, tolerance: 1e-9 })).x, solution, 6);
      }
      await (await transpose(a)).write(folder.file("back.mtx.gz"));
    };
    for (const locations of [1, 3]) await simulate(program, { locations, seed: 1 });
    const code = "import scipy.io as io\nanswer = abs(io.mmread(given[0]) - io.mmread(given[1]).T).max()";
    expect(askPython(code, [folder.file(`${name}.mtx`), folder.file("back.mtx.gz")])).toBeLessThan(1e-14);
  }
});

testWithData("the reference matrices are solved with every preconditioner that suits them", async () => {
  const program = async (gang) => {
    for (const [name, solver, options] of [
      ["1138_bus", conjugateGradients, {}],
      ["1138_bus", conjugateGradients, { preconditioner: "incomplete" }],
      ["nos5", conjugateGradients, { preconditioner: "incomplete" }],
      ["nos5", gmres, { preconditioner: "incomplete", restart: 100 }],
      ["west0067", gmres, { restart: 67 }],
      ["west0067", gmres, { preconditioner: "incomplete", restart: 67 }],
    ]) {
      const a = await DSparseMatrix.read(gang, dataPath(`matrices/${name}.mtx`));
      const { x } = await solver(a, await multiply(a, DArray.filled(gang, a.cols, 1)), options);
      expectClose(await flat(x), Array(a.rows).fill(1), 1e-5);
    }
  };
  for (const locations of [1, 2, 5]) await simulate(program, { locations, seed: 1 });
});

test("millions of repeats from one location add up, through many rounds and merges", () =>
  simulate(
    async (gang) => {
      const [order, count] = [1000, 5_000_000];
      function* entries() {
        for (let k = 0; k < count && gang.rank === 0; k++) yield [k % order, Math.floor(k / order) % 500, 1];
      }
      const a = await DSparseMatrix.fromEntries(gang, order, order, entries());
      expect([a.entryCount, new Set(a.localEntries().values)]).toEqual([500 * order, new Set([10])]);
    },
    { locations: 2 },
  ));

test("products in C and in JavaScript leave the same rounding errors", async () => {
  const resultWith = async (env) => {
    const { stdout } = await runProgram("examples/nas.ts", { args: ["cg", "--class", "W", "--no-baseline"], env });
    return /verified \(.*\)/.exec(stdout)[0];
  };
  expect(await resultWith({ PARAGANG_CC: "none" })).toBe(await resultWith({}));
});
