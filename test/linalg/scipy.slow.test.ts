import { expect } from "bun:test";
import { DArray } from "paragang/containers";
import { cholesky, logDeterminant, solve, solveCholesky, solveTriangular, solveTridiagonal } from "paragang/linalg";
import { simulate } from "paragang/testing";
import { flat, spread } from "./layouts";
import { askPython, testWithPython, withWarnings } from "./peers";

/** Awkward systems with known solutions, and the error of SciPy's general solver on each. */
const SYSTEMS = `
import numpy as np, scipy.linalg as la, warnings
warnings.simplefilter("ignore")
rng = np.random.default_rng(1)
def with_spectrum(n, condition, symmetric=False):
    u, v = (la.qr(rng.normal(size=(n, n)))[0] for _ in range(2))
    a = u * np.geomspace(1, 1 / condition, n) @ (u if symmetric else v).T
    return (a + a.T) / 2 if symmetric else a
def low_rank(n):
    a = rng.integers(-9, 10, size=(n, n)).astype(float)
    a[-1] = rng.integers(-2, 3, size=n - 1) @ a[:-1]
    return a
def chain(n, leak):
    links = 10 ** rng.uniform(-3, 3, n - 1)
    return np.diag(np.r_[leak, links] + np.r_[links, 0]) - np.diag(links, 1) - np.diag(links, -1)
scales = lambda n: 10 ** rng.uniform(-30, 30, n)
systems = []
def add(name, kind, a, sizes=1, singular=False):
    x = rng.uniform(0.5, 1.5, len(a)) * rng.choice([-1, 1], len(a)) * sizes
    try: error = np.max(np.abs((la.lu_solve(la.lu_factor(a), a @ x) - x) / sizes))
    except Exception: error = 1e300
    sign, log = np.linalg.slogdet(a)
    systems.append(dict(name=name, kind=kind, a=a.tolist(), x=x.tolist(), b=(a @ x).tolist(), singular=singular,
        sizes=(sizes * np.ones(len(a))).tolist(), error=float(np.nan_to_num(error, nan=1e300)), sign=sign, log=max(log, -1e300)))
for n in (5, 40):
    for power in (0, 4, 8, 12, 14, 16, 18):
        add(f"condition 1e{power}, order {n}", "general", with_spectrum(n, 10.0 ** power))
        add(f"symmetric, condition 1e{power}, order {n}", "symmetric", with_spectrum(n, 10.0 ** power, True))
    for density in (1, 0.15):
        base = lambda: rng.normal(size=(n, n)) * (rng.random((n, n)) < density) + 3 * np.eye(n)[rng.permutation(n)]
        rows, cols = scales(n), scales(n)
        add(f"scaled rows, density {density}, order {n}", "general", rows[:, None] * base())
        add(f"scaled columns, density {density}, order {n}", "general", base() * cols, 1 / cols)
        add(f"scaled both ways, density {density}, order {n}", "general", rows[:, None] * base() * cols, 1 / cols)
    add(f"scaled symmetric, order {n}", "symmetric", (lambda a: (a + a.T) / 2)(cols[:, None] * with_spectrum(n, 100, True) * cols), 1 / cols)
for n in range(2, 16): add(f"Hilbert {n}", "symmetric", la.hilbert(n))
for n in (6, 12, 18, 24): add(f"Vandermonde {n}", "general", np.vander(np.linspace(0, 1, n)))
for n in (8, 14, 20): add(f"Pascal {n}", "symmetric", la.pascal(n).astype(float))
for n in (10, 40, 70, 100): add(f"random triangle {n}", "triangular", np.tril(rng.normal(size=(n, n))))
for k in range(150): add(f"singular integers {k}", "general", low_rank(3 + k % 6), singular=True)
for k in range(40): add(f"free chain {k}", "tridiagonal", chain(5 + 3 * k, 0), singular=True)
for leak in (1, 1e-6, 1e-9): add(f"chain with a leak of {leak}", "tridiagonal", chain(60, leak))
answer = systems`;

const band = (gang, a, offset) => DArray.generate(gang, a.length, (i) => a[i][i + offset] ?? 0);

const SOLVERS = {
  general: (gang, a, b) => solve(spread(gang, a), b),
  symmetric: async (gang, a, b) => solveCholesky(await cholesky(spread(gang, a)), b),
  triangular: (gang, a, b) => solveTriangular(spread(gang, a), b),
  tridiagonal: (gang, a, b) => solveTridiagonal(band(gang, a, -1), band(gang, a, 0), band(gang, a, 1), b),
};

/** The result on rank 0, and whether an error or a warning came with it. */
async function attempt(program, seed) {
  const refusal = (error) => expect(error.name).toMatch(/^(SingularMatrix|NotPositiveDefinite)Error$/);
  const { result, warnings } = await withWarnings(() =>
    simulate((gang) => program(gang).catch(refusal), { locations: 1 + (seed % 4), seed }),
  );
  return { result: result[0], isLoud: result[0] === undefined || warnings.length > 0 };
}

testWithPython("scipy")("every direct solver is about as right as SciPy, or loud", async () => {
  const faults = [];
  for (const [seed, { name, kind, a, b, x, sizes, singular, ...scipy }] of askPython(SYSTEMS).entries()) {
    for (const solver of new Set([kind, "general"])) {
      const { result, isLoud } = await attempt((gang) => flat(SOLVERS[solver](gang, a, DArray.from(gang, b))), seed);
      const error = Math.max(...x.map((value, i) => Math.abs((result?.[i] - value) / sizes[i])));
      const isRight = !singular && error < Math.min(0.5, 300 * scipy.error + 1e-11);
      const isFalseAlarm = isLoud && !singular && scipy.error < 1e-6 && !name.includes("Pascal");
      if (isFalseAlarm || !(isLoud || isRight))
        faults.push(`${name}, ${solver}: ${error}, SciPy ${scipy.error}, loud: ${isLoud}`);
    }
    const { result, isLoud } = await attempt((gang) => logDeterminant(spread(gang, a)), seed);
    const isRight = singular
      ? result.sign === 0
      : result.sign === scipy.sign && Math.abs(result.log - scipy.log) < 0.01;
    if (singular ? !(isLoud || isRight) : scipy.error < 1e-6 && (isLoud || !isRight)) {
      faults.push(`${name}, logDeterminant: ${result.log}, SciPy ${scipy.log}, loud: ${isLoud}`);
    }
  }
  expect(faults).toEqual([]);
});
