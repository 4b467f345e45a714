import { checkChoice, checkOptions } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { Gang } from "../../actors/gang/gang";
import { DSparseMatrix } from "../containers/sparse/dsparse-matrix";
import { operandOf, shapeOf } from "./checks";
import { aligned, type Dense, sumShares } from "./dense";
import { denseOf, type Matrix, operate, type Vector } from "./operation";
import { absoluteSums } from "./scaling";
import { sparseNorm } from "./sparse";
import { largestOf, localDot, sumOfSquares } from "./vectors";

export interface NormOptions {
  /**
   * `"frobenius"`, the default, is a vector's Euclidean norm. `"one"` is the largest column sum of absolute values,
   * `"infinity"` the largest row sum, and `"max"` the largest absolute value.
   */
  readonly kind?: "frobenius" | "one" | "infinity" | "max";
}

export function maxNorm(gang: Gang, { values }: Dense): Promise<number> {
  return gang.allReduce(largestOf(values), (a, b) => Math.max(a, b));
}

async function frobeniusNorm(gang: Gang, matrix: Dense): Promise<number> {
  const scale = await maxNorm(gang, matrix);
  if (scale === 0 || !Number.isFinite(scale)) return scale;
  const squares = await sumShares(gang, matrix.layout, Float64Array.of(sumOfSquares(matrix.values, scale)));
  return scale * Math.sqrt(squares[0]!);
}

async function largestSum(gang: Gang, matrix: Dense, byRow: boolean): Promise<number> {
  if ((byRow ? matrix.layout.cols : matrix.layout.rows).length === 1) return maxNorm(gang, matrix);
  return largestOf(await absoluteSums(gang, matrix, { byColumn: !byRow }));
}

/** Collective. A norm of a matrix or a vector, on every location. It is NaN if an entry is. */
export async function norm(a: Matrix | Vector | DSparseMatrix, options: NormOptions = {}): Promise<number> {
  checkOptions("norm", options, ["kind"]);
  const kind = checkChoice("norm: kind", options.kind ?? "frobenius", ["frobenius", "one", "infinity", "max"]);
  if (a instanceof DSparseMatrix) return sparseNorm(a, kind);
  const store = operandOf("norm", "a", a);
  return operate(`norm (${kind})`, { reads: [store] }, ({ gang }) => {
    if (kind === "frobenius") return frobeniusNorm(gang, denseOf(store));
    return kind === "max" ? maxNorm(gang, denseOf(store)) : largestSum(gang, denseOf(store), kind === "infinity");
  });
}

/** Collective. The sum of the products of corresponding entries, on every location. */
export async function dot(a: Matrix | Vector, b: Matrix | Vector): Promise<number> {
  const [first, second] = [operandOf("dot", "a", a), operandOf("dot", "b", b)];
  if (shapeOf(first).join() !== shapeOf(second).join()) {
    throw new ArgumentError(`dot: the shapes differ: ${first.layout.shape} and ${second.layout.shape}`);
  }
  return operate("dot", { reads: [first, second] }, async ({ gang, team }) => {
    const { layout, values } = denseOf(first);
    const partner = await aligned(gang, denseOf(second), layout);
    return team.conclude(localDot(values, partner.values), (some, other) => (layout.replicated ? some : some + other));
  });
}
