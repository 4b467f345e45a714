import { ArgumentError } from "../../actors/base/errors";
import { remix } from "../../actors/keys/hash";
import type { Layout } from "../containers/core/layout";
import { type Bands, reduceStretch, substituteStretch } from "../kernels/dense/tridiagonal";
import { balanced, ofSizes } from "../partition/contiguous";
import { warnIfLost } from "./accuracy";
import { checkFinite, rightSideOf, vectorOf } from "./checks";
import { aligned, type Dense } from "./dense";
import { type Context, containerOf, denseOf, type Matrix, produce, type ResultLike, type Vector } from "./operation";
import { solveEnds, TOLERANCE } from "./stretch-ends";
import { largestOf } from "./vectors";

/** A diagonal that outweighs the rest of every row by this factor keeps at least seven digits of the solution. */
const DOMINANCE = 1 + 1e-8;
const TRIALS = 2;

/**
 * Collective. This location's stretch of a band, with 0 for the entry of the first or last row that lies outside
 * the matrix. `outside` is that row; the band may or may not have a place for it.
 */
async function stretchOfBand(context: Context, name: string, band: Dense, layout: Layout, outside: number) {
  const { gang } = context;
  const isShort = band.layout.rows.length < layout.rows.length;
  const sizes = Array.from({ length: gang.size }, (_, rank) => layout.rowsOf(rank)).map(
    (rows) => rows.size - Number(isShort && rows.has(outside)),
  );
  const own = await aligned(gang, band, layout.with({ rows: ofSizes(sizes), cols: balanced(1, 1) }));
  const values = new Float64Array(layout.localRows.size);
  values.set(own.values, outside === 0 ? values.length - own.values.length : 0);
  if (layout.localRows.has(outside)) values[layout.localRows.indexOf(outside)] = 0;
  await checkFinite(context, name, isShort ? own : { layout: own.layout, values });
  return values;
}

/** Collective. A row of `sides` numbers for each unknown of this location's stretch, and for both outer neighbours. */
async function solveStretch(context: Context, layout: Layout, bands: Bands, b: Float64Array, sides: number) {
  const stretch = reduceStretch(bands, b, sides, TOLERANCE);
  const ends = await solveEnds(context, layout.localRows, stretch);
  const { start, end, size } = layout.localRows;
  const x = new Float64Array((size + 2) * sides);
  for (const unknown of size === 0 ? [] : [start - 1, start, end - 1, end]) {
    x.set(ends.get(unknown) ?? [], (unknown - start + 1) * sides);
  }
  substituteStretch(stretch, x);
  return x;
}

function isDominant({ lower, diagonal, upper }: Bands): boolean {
  for (let i = 0; i < diagonal.length; i++) {
    if (!(Math.abs(diagonal[i]!) > DOMINANCE * (Math.abs(lower[i]!) + Math.abs(upper[i]!)))) return false;
  }
  return true;
}

/** Right-hand sides as large as the rounding errors that `x` leaves in each equation. `first` is the first row's index. */
function trialSides({ lower, diagonal, upper }: Bands, first: number, x: Float64Array, sides: number): Float64Array {
  const trials = new Float64Array(diagonal.length * TRIALS);
  for (let i = 0; i < diagonal.length; i++) {
    let size = 0;
    for (let at = i * sides; at < (i + 1) * sides; at++) {
      const terms =
        Math.abs(lower[i]! * x[at]!) +
        Math.abs(diagonal[i]! * x[at + sides]!) +
        Math.abs(upper[i]! * x[at + 2 * sides]!);
      if (terms > size) size = terms;
    }
    for (let trial = 0; trial < TRIALS; trial++) {
      trials[i * TRIALS + trial] = size * Number.EPSILON * (remix(first + i, trial) / 2 ** 30);
    }
  }
  return trials;
}

/** Collective. Warns if disturbing each equation by its rounding error moves the solution `x` by as much as its size. */
async function checkAccuracy(context: Context, layout: Layout, bands: Bands, x: Float64Array): Promise<void> {
  const { gang } = context;
  if (await gang.allReduce(isDominant(bands), (a, b) => a && b)) return;
  const trials = trialSides(bands, layout.localRows.start, x, layout.cols.length);
  const moves = await solveStretch(context, layout, bands, trials, TRIALS);
  const [move, size] = await gang.allReduce(Float64Array.of(largestOf(moves), largestOf(x)), Math.max);
  if (size! > 0) warnIfLost(context, move! / size!);
}

/**
 * Collective. Solves a tridiagonal system, distributed like `b`. Row i reads `lower`, `diagonal`, `upper` in turn.
 * The outer bands have n - 1 entries, or n, of which `lower[0]` and `upper[n - 1]` are ignored. The matrix need not be
 * diagonally dominant. Each location works on its own rows, and passes two equations up a tree. Warns once
 * if no digit can be trusted.
 */
export async function solveTridiagonal<B extends Matrix | Vector>(
  lower: Vector,
  diagonal: Vector,
  upper: Vector,
  b: B,
): Promise<ResultLike<B>> {
  const call = "solveTridiagonal";
  const below = vectorOf(call, "lower", lower);
  const middle = vectorOf(call, "diagonal", diagonal);
  const above = vectorOf(call, "upper", upper);
  const order = diagonal.length;
  for (const [name, { length }] of Object.entries({ lower, upper })) {
    if (length === order || length === order - 1) continue;
    throw new ArgumentError(
      `${call}: the diagonal has ${order} entries, so ${name} needs ${order - 1} or ${order}; got ${length}`,
    );
  }
  const right = rightSideOf(call, b, order);

  const result = await produce(call, [below, middle, above, right], { layout: right.layout }, async (context) => {
    const { gang } = context;
    const given = denseOf(right);
    const layout = given.layout.inRankOrder();
    await checkFinite(context, "b", given);
    const bands = {
      lower: await stretchOfBand(context, "lower", denseOf(below), layout, 0),
      diagonal: await stretchOfBand(context, "diagonal", denseOf(middle), layout, -1),
      upper: await stretchOfBand(context, "upper", denseOf(above), layout, order - 1),
    };
    const sides = layout.cols.length;
    const x = await solveStretch(context, layout, bands, (await aligned(gang, given, layout)).values, sides);
    await checkAccuracy(context, layout, bands, x);
    return { layout, values: x.slice(sides, x.length - sides) };
  });
  return containerOf(result);
}
