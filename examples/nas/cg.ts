// NAS CG, "conjugate gradient": the eigenvalue nearest to a shift of a random sparse matrix, by inverse iteration.
import type { Gang } from "paragang";
import { DArray, DSparseMatrix } from "paragang/containers";
import { conjugateGradients, dot } from "paragang/linalg";
import { type Outcome, type ProblemClass, shareOf } from "./kernel";
import { NasRandom } from "./random";

const PUBLISHED = {
  S: { order: 1400, drawn: 7, shift: 10, zeta: 8.5971775078648 },
  W: { order: 7000, drawn: 8, shift: 12, zeta: 10.362595087124 },
  A: { order: 14000, drawn: 11, shift: 20, zeta: 17.130235054029 },
};
const SEED = 314159265;
const ROUNDS = 15;
const STEPS = { steps: 25, preconditioner: "none" } as const;
const LEAST_EIGENVALUE = 0.1;

/** This location's terms of the matrix, which is a sum of outer products of random sparse vectors. */
function* termsOf(gang: Gang, { order, drawn, shift }: (typeof PUBLISHED)[ProblemClass]) {
  const random = new NasRandom(SEED, 1);
  const span = 2 ** Math.ceil(Math.log2(order));
  const pair = new Float64Array(2);
  const { start, end } = shareOf(gang, order);
  // Draws are rejected now and then, so a vector's place in the sequence is known only by drawing those before it.
  for (let i = 0; i < end; i++) {
    const vector = new Map<number, number>();
    while (vector.size < drawn) {
      random.fill(pair, 2);
      const position = Math.floor(span * pair[1]!);
      if (position < order && !vector.has(position)) vector.set(position, pair[0]!);
    }
    if (i < start) continue;
    vector.set(i, 0.5);
    const weight = LEAST_EIGENVALUE ** (i / order);
    for (const [row, left] of vector) for (const [col, right] of vector) yield [row, col, weight * left * right];
    yield [i, i, LEAST_EIGENVALUE - shift];
  }
}

/** Collective. The time covers the fifteen rounds: not making the matrix, or a first round to warm up. */
export async function cg(gang: Gang, problem: ProblemClass): Promise<Outcome> {
  const published = PUBLISHED[problem];
  const { order, shift } = published;
  using a = await DSparseMatrix.fromEntries(gang, order, order, termsOf(gang, published));
  using x = DArray.filled(gang, order, 1);
  (await conjugateGradients(a, x, STEPS)).x.dispose();
  await gang.barrier();
  const started = performance.now();

  let [zeta, residual] = [0, 0];
  for (let round = 0; round < ROUNDS; round++) {
    const solved = await conjugateGradients(a, x, STEPS);
    using z = solved.x;
    residual = solved.residual;
    zeta = shift + 1 / (await dot(x, z));
    const length = Math.sqrt(await dot(z, z));
    z.map((value) => value / length, { out: x });
  }
  const seconds = (performance.now() - started) / 1000;
  const verified = Math.abs(zeta - published.zeta) <= 1e-10 * published.zeta;
  return { verified, seconds, detail: `zeta ${zeta.toFixed(12)}, residual ${residual.toExponential(1)}` };
}
