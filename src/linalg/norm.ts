import { checkChoice, checkOptions } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { Gang } from "../../actors/gang/gang";
import { localDot } from "./cg-iteration";
import { operandOf, shapeOf } from "./checks";
import { aligned, type Dense, sumShares } from "./dense";
import { addAt } from "./matrix-vector";
import { denseOf, type Matrix, operate, type Vector } from "./operation";

export interface NormOptions {
  /**
   * `"frobenius"`, the default, is a vector's Euclidean norm. `"one"` is the largest column sum of absolute values,
   * `"infinity"` the largest row sum, and `"max"` the largest absolute value.
   */
  readonly kind?: "frobenius" | "one" | "infinity" | "max";
}

function largestOf(values: Float64Array): number {
  let largest = 0;
  for (let at = 0; at < values.length; at++) largest = Math.max(largest, Math.abs(values[at]!));
  return largest;
}

export function maxNorm(team: Gang, { values }: Dense): Promise<number> {
  return team.allReduce(largestOf(values), (a, b) => Math.max(a, b));
}

/** Squares are taken after dividing by the largest entry, so that they neither overflow nor vanish. */
async function frobeniusNorm(team: Gang, matrix: Dense): Promise<number> {
  const scale = await maxNorm(team, matrix);
  if (scale === 0 || !Number.isFinite(scale)) return scale;
  const { layout, values } = matrix;
  let squares = 0;
  for (let at = 0; at < values.length; at++) squares += (values[at]! / scale) ** 2;
  return scale * Math.sqrt((await sumShares(team, layout, Float64Array.of(squares)))[0]!);
}

async function largestSum(team: Gang, matrix: Dense, byRow: boolean): Promise<number> {
  const { layout, values } = matrix;
  const { localRows, localCols } = layout;
  if ((byRow ? layout.cols : layout.rows).length === 1) return maxNorm(team, matrix);
  const own = byRow ? localRows : localCols;
  const partial = new Float64Array(own.size);
  for (let i = 0, at = 0; i < localRows.size; i++) {
    for (let j = 0; j < localCols.size; j++) partial[byRow ? i : j]! += Math.abs(values[at++]!);
  }
  const sums = new Float64Array((byRow ? layout.rows : layout.cols).length);
  addAt(sums, own, partial);
  return largestOf(await sumShares(team, layout, sums));
}

/** Collective. A norm of a matrix or a vector, on every location. It is NaN if an entry is. */
export async function norm(a: Matrix | Vector, options: NormOptions = {}): Promise<number> {
  checkOptions("norm", options, ["kind"]);
  const kind = checkChoice("norm: kind", options.kind ?? "frobenius", ["frobenius", "one", "infinity", "max"]);
  const store = operandOf("norm", "a", a);
  return operate(`norm (${kind})`, [store], ({ team }) => {
    if (kind === "frobenius") return frobeniusNorm(team, denseOf(store));
    return kind === "max" ? maxNorm(team, denseOf(store)) : largestSum(team, denseOf(store), kind === "infinity");
  });
}

/** Collective. The sum of the products of corresponding entries, on every location. */
export async function dot(a: Matrix | Vector, b: Matrix | Vector): Promise<number> {
  const [first, second] = [operandOf("dot", "a", a), operandOf("dot", "b", b)];
  if (shapeOf(first).join() !== shapeOf(second).join()) {
    throw new ArgumentError(`dot: the shapes differ: ${first.layout.shape} and ${second.layout.shape}`);
  }
  return operate("dot", [first, second], async ({ team }) => {
    const { layout, values } = denseOf(first);
    const partner = await aligned(team, denseOf(second), layout);
    return (await sumShares(team, layout, Float64Array.of(localDot(values, partner.values))))[0]!;
  });
}
