// NAS MG, "multigrid": four V-cycles for Poisson's equation on a periodic cube.
import type { Gang } from "paragang";
import { DTensor } from "paragang/containers";
import { kernel, type Reader } from "paragang/kernel";
import { add, type Outcome, type ProblemClass } from "./kernel";
import { NasRandom } from "./random";

const PUBLISHED = {
  S: { size: 32, norm: 0.5307707005734e-4 },
  W: { size: 128, norm: 0.6467329375339e-5 },
  A: { size: 256, norm: 0.2433365309069e-5 },
};
const SEED = 314159265;
const CYCLES = 4;
const CHARGES = 10;

type Grid = DTensor<number, Float64Array>;

// The neighbours of a cell, by how many of their indices differ from its own.
const cross = (at: Reader, i: number) => at(-1, 0, i) + at(1, 0, i) + (at(0, -1, i) + at(0, 1, i));
const diagonals = (at: Reader, i: number) => at(-1, -1, i) + at(-1, 1, i) + (at(1, -1, i) + at(1, 1, i));
const faces = (at: Reader) => cross(at, 0) + (at(0, 0, -1) + at(0, 0, 1));
const edges = (at: Reader) => diagonals(at, 0) + (cross(at, -1) + cross(at, 1));
const corners = (at: Reader) => diagonals(at, -1) + diagonals(at, 1);
const blend = (at: Reader) => at(0, 0, 0) + faces(at) / 2 + edges(at) / 4 + corners(at) / 8;

const fast = { uses: () => [cross, diagonals, faces, edges, corners, blend], fastMath: true };
const residual = kernel(
  (u: Reader, v: Reader) => v(0, 0, 0) + (8 / 3) * u(0, 0, 0) - edges(u) / 6 - corners(u) / 12,
  fast,
);
const smooth = kernel(
  (r: Reader, u: Reader) => u(0, 0, 0) - (3 / 8) * r(0, 0, 0) + faces(r) / 32 - edges(r) / 64,
  fast,
);
const restrict = kernel((r: Reader) => blend(r) / 2, fast);
const prolong = kernel((z: Reader) => blend(z), fast);
const correct = kernel((z: Reader, u: Reader) => u(0, 0, 0) + blend(z), fast);
const square = kernel((x: number) => x * x);
const sum = kernel(add, { fastMath: true });

/** The least `CHARGES` values, in order. */
function least(values: Iterable<number>): number[] {
  const kept: number[] = new Array(CHARGES).fill(Infinity);
  for (const value of values) {
    if (value >= kept[CHARGES - 1]!) continue;
    kept[CHARGES - 1] = value;
    kept.sort((a, b) => a - b);
  }
  return kept;
}

/** Collective. Draws a number for each cell, and leaves -1 at the ten least, 1 at the ten greatest and 0 elsewhere. */
async function placeCharges(v: Grid): Promise<void> {
  const { gang, local, localIndices, shape } = v;
  new NasRandom(SEED, localIndices[0]!.start * shape[1]! * shape[2]!).fill(local, local.length);
  const tenth = async (values: Float64Array) =>
    (await gang.allReduce(least(values), (a, b) => least([...a, ...b]))).at(-1)!;
  const [low, high] = [await tenth(local), -(await tenth(local.map((x) => -x)))];
  v.mapInPlace((x) => (x <= low ? -1 : x >= high ? 1 : 0));
}

/** Collective. The time covers the first residual, the cycles and the norm: not the charges, or a cycle to warm up. */
export async function mg(gang: Gang, problem: ProblemClass): Promise<Outcome> {
  const { size, norm: published } = PUBLISHED[problem];
  using grids = new DisposableStack();
  const zeros = (n: number) => grids.use(DTensor.filled(gang, [n, n, n], 0));
  // The finest level comes first.
  const levels = Array.from({ length: Math.log2(size) }, (_, k) => ({ u: zeros(size >> k), r: zeros(size >> k) }));
  const { u, r } = levels[0]!;
  const v = zeros(size);
  const into = (out: Grid) => ({ out, padding: "wrap" }) as const;

  /** Adds to the finest level's `u` the correction that its residual calls for. Coarser levels start from zero. */
  async function descend(level: number): Promise<void> {
    const { u, r } = levels[level]!;
    const coarse = levels[level + 1];
    if (coarse === undefined) u.fill(0);
    else {
      await r.mapStencil(restrict, { ...into(coarse.r), stride: 2, start: 1 });
      await descend(level + 1);
      const finer = { ...into(u), spread: 2, start: 1 };
      await (level === 0 ? coarse.u.zipStencil([u], correct, finer) : coarse.u.mapStencil(prolong, finer));
      await u.zipStencil([level === 0 ? v : r], residual, into(r));
    }
    await r.zipStencil([u], smooth, into(u));
  }

  async function solve(cycles: number): Promise<number> {
    await u.zipStencil([v], residual, into(r));
    for (let cycle = 0; cycle < cycles; cycle++) {
      await descend(0);
      await u.zipStencil([v], residual, into(r));
    }
    return Math.sqrt((await r.mapFold(square, sum)) / size ** 3);
  }

  await placeCharges(v);
  await solve(1);
  u.fill(0);
  await gang.barrier();
  const started = performance.now();
  const norm = await solve(CYCLES);
  const seconds = (performance.now() - started) / 1000;
  return {
    verified: Math.abs(norm - published) <= 1e-8 * published,
    seconds,
    detail: `norm ${norm.toExponential(12)}`,
  };
}
