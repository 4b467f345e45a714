import { ArgumentError } from "../../actors/base/errors";
import type { Layout } from "../containers/core/layout";
import { colRange, denseBlock } from "../kernels/dense/block";
import { COEFFICIENTS, reduceStretch, rotate, type Stretch, substituteStretch } from "../kernels/dense/tridiagonal";
import { balanced, ofSizes } from "../partition/contiguous";
import { checkFinite, rightSideOf, vectorOf } from "./checks";
import { aligned, type Dense } from "./dense";
import { SingularMatrixError } from "./errors";
import { type Context, containerOf, denseOf, type Matrix, produce, type ResultLike, type Vector } from "./operation";

type Ends = Pick<Stretch, "outer" | "outerColumns" | "singular">;

/** A pivot this small beside its column, once rows are scaled to 1, is taken for rounding error. */
const TOLERANCE = 16 * Number.EPSILON;

/**
 * Collective. This location's stretch of a band, with 0 for the entry of the first or last row that lies outside
 * the matrix. `outside` is that row; the band may or may not have a place for it.
 */
async function stretchOfBand(context: Context, name: string, band: Dense, layout: Layout, outside: number) {
  const { team } = context;
  const isShort = band.layout.rows.length < layout.rows.length;
  const sizes = Array.from({ length: team.size }, (_, rank) => layout.rowsOf(rank)).map(
    (rows) => rows.size - Number(isShort && rows.has(outside)),
  );
  const own = await aligned(team, band, layout.with({ rows: ofSizes(sizes), cols: balanced(1, 1) }));
  const values = new Float64Array(layout.localRows.size);
  values.set(own.values, outside === 0 ? values.length - own.values.length : 0);
  if (layout.localRows.has(outside)) values[layout.localRows.indexOf(outside)] = 0;
  await checkFinite(context, name, isShort ? own : { layout: own.layout, values });
  return values;
}

/** Solves, on every location alike, for the first and last unknown of each stretch. Returns their values by index. */
function solveEnds({ call, kernel }: Context, layout: Layout, all: readonly Ends[]) {
  const sides = layout.cols.length;
  const stretches = all.map((_, rank) => layout.rowsOf(rank));
  const unknowns = [...new Set(stretches.flatMap((rows) => (rows.size === 0 ? [] : [rows.start, rows.end - 1])))];
  const order = unknowns.length;
  const width = order + sides;
  const system = denseBlock(order, width);
  const columnSizes = new Float64Array(order);
  let filled = 0;
  for (const [rank, { outer, outerColumns, singular }] of all.entries()) {
    const { start, end, size } = stretches[rank]!;
    if (singular >= 0) throw new SingularMatrixError(call, start + singular);
    const terms = size === 1 ? [start - 1, start, end] : [start - 1, start, end - 1, end];
    const columns = terms.map((unknown) => unknowns.indexOf(unknown));
    for (const [term, column] of columns.entries()) if (column >= 0) columnSizes[column]! += outerColumns[term] ?? 0;
    for (let at = 0; at < outer.length; at += COEFFICIENTS + sides, filled += width) {
      for (const [term, column] of columns.entries()) if (column >= 0) system.data[filled + column] = outer[at + term]!;
      system.data.set(outer.subarray(at + COEFFICIENTS, at + COEFFICIENTS + sides), filled + order);
    }
  }
  for (let k = 0; k < order; k++) {
    for (let row = k + 1; row < Math.min(order, k + 3); row++) rotate(system.data, k * width, row * width, k, width);
    const pivot = Math.abs(system.data[k * width + k]!);
    if (pivot <= TOLERANCE * columnSizes[k]!) throw new SingularMatrixError(call, unknowns[k]!);
  }
  kernel.solveLeft(colRange(system, 0, order), colRange(system, order), { triangle: "upper" });
  return new Map(unknowns.map((unknown, k) => [unknown, system.data.subarray(k * width + order, (k + 1) * width)]));
}

/**
 * Collective. Solves a tridiagonal system, distributed like `b`. Row i reads `lower`, `diagonal`, `upper` in turn.
 * The outer bands have n - 1 entries, or n, of which `lower[0]` and `upper[n - 1]` are ignored. The matrix need not be
 * diagonally dominant. Each location works on its own rows, and shares two equations with the others.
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
    const { team } = context;
    const given = denseOf(right);
    const layout = given.layout.inRankOrder();
    await checkFinite(context, "b", given);
    const bands = {
      lower: await stretchOfBand(context, "lower", denseOf(below), layout, 0),
      diagonal: await stretchOfBand(context, "diagonal", denseOf(middle), layout, -1),
      upper: await stretchOfBand(context, "upper", denseOf(above), layout, order - 1),
    };
    const sides = layout.cols.length;
    const stretch = reduceStretch(bands, (await aligned(team, given, layout)).values, sides, TOLERANCE);
    const { outer, outerColumns, singular } = stretch;
    const ends = solveEnds(context, layout, await team.allGather<Ends>({ outer, outerColumns, singular }));

    const { start, end, size } = layout.localRows;
    const x = new Float64Array((size + 2) * sides);
    for (const unknown of [start - 1, start, end - 1, end])
      x.set(ends.get(unknown) ?? [], (unknown - start + 1) * sides);
    substituteStretch(stretch, x);
    return { layout, values: x.slice(sides, (size + 1) * sides) };
  });
  return containerOf(result);
}
