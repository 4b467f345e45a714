import { ArgumentError } from "../../actors/base/errors";
import { type Team, together } from "../../actors/team/team";
import type { Layout } from "../containers/core/layout";
import type { CompressedRows } from "../containers/sparse/compressed-rows";
import { buildSparse, type DSparseMatrix, meetAt, shardOf } from "../containers/sparse/dsparse-matrix";
import { addAt } from "../containers/sparse/ghosts";
import { SparseProducts, type SparseShard } from "../containers/sparse/shard";
import { shardOfTranspose } from "../containers/sparse/sources";
import { balanced } from "../partition/contiguous";
import { aligned, type Dense, zeros } from "./dense";
import { asMatrix } from "./layouts";
import type { Context, Operand } from "./operation";
import { largestOf, sumOfSquares } from "./vectors";

/** A sparse operand beside the dense operand `other`. Its `key` goes into what the locations must have alike. */
export function sparseBeside(call: string, a: DSparseMatrix, other: Operand): { shard: SparseShard; key: string } {
  if (a.gang !== other.gang) throw new ArgumentError(`${call}: the containers belong to different gangs`);
  return shardOf(call, a);
}

/** The layout of a matrix of `cols` columns, whose rows lie whole where those of the array `vector` do. */
export function rowsLike(vector: Layout, cols: number): Layout {
  return cols === 1 ? asMatrix(vector) : asMatrix(vector).with({ cols: balanced(cols, 1) });
}

/** Collective. op(A) B, in `into` if that is given: memory in the layout `rowsLike` the product's rows, apart from B's. */
export async function sparseProduct(
  { gang, team }: Context,
  shard: SparseShard,
  transpose: boolean,
  b: Dense,
  into: Dense | undefined,
): Promise<Dense> {
  const cols = b.layout.cols.length;
  const [outer, inner] = transpose ? [shard.colLayout, shard.rowLayout] : [shard.rowLayout, shard.colLayout];
  const { values } = await aligned(gang, b, rowsLike(inner, cols));
  const result = into ?? zeros(rowsLike(outer, cols));
  const products = new SparseProducts(team, shard);
  const apply = (x: Float64Array, y: Float64Array) =>
    transpose ? products.transposedTimes(x, y) : products.times(x, y);
  if (cols === 1) {
    await apply(values, result.values);
    return result;
  }
  const [x, y] = [new Float64Array(inner.localSize), new Float64Array(outer.localSize)];
  for (let col = 0; col < cols; col++) {
    for (let row = 0; row < x.length; row++) x[row] = values[row * cols + col]!;
    await apply(x, y);
    for (let row = 0; row < y.length; row++) result.values[row * cols + col] = y[row]!;
  }
  return result;
}

/** Collective. `factor` runs inside the call, checks its options, and gives what to scale the transpose by. */
export function sparseTranspose(a: DSparseMatrix, factor: () => number): Promise<DSparseMatrix> {
  return buildSparse(a.gang, "transpose", async (team) => {
    const alpha = factor();
    team.alike(alpha, "alpha");
    return shardOfTranspose(team, await meetAt(team, a), alpha);
  });
}

/** The sum of the absolute values in each row, or in each of `cols` columns. */
function absoluteSums({ offsets, steps, values }: CompressedRows, cols?: number): Float64Array {
  const sums = new Float64Array(cols ?? offsets.length - 1);
  for (let row = 0; row + 1 < offsets.length; row++) {
    for (let k = offsets[row]!, end = offsets[row + 1]!; k < end; k++) {
      sums[cols === undefined ? row : row + steps[k]!]! += Math.abs(values[k]!);
    }
  }
  return sums;
}

async function largestSum(team: Team, shard: SparseShard, byRow: boolean): Promise<number> {
  const { inner, outer, outerRows, ghosts, ghostCols, colLayout } = shard;
  const sums = absoluteSums(inner, byRow ? undefined : colLayout.localSize);
  if (byRow) addAt(sums, outerRows, absoluteSums(outer));
  else await ghosts.addToOwners(team, absoluteSums(outer, ghostCols.length), sums);
  return team.conclude(largestOf(sums), Math.max);
}

/** Collective. */
export function sparseNorm(a: DSparseMatrix, kind: "frobenius" | "one" | "infinity" | "max"): Promise<number> {
  return together(a.gang, `norm (${kind})`, async (team) => {
    const shard = await meetAt(team, a);
    if (kind === "one" || kind === "infinity") return largestSum(team, shard, kind === "infinity");
    const { inner, outer } = shard;
    const largest = await team.agree(Math.max(largestOf(inner.values), largestOf(outer.values)), Math.max);
    if (kind === "max" || largest === 0 || !Number.isFinite(largest)) return largest;
    const squares = sumOfSquares(inner.values, largest) + sumOfSquares(outer.values, largest);
    return largest * Math.sqrt(await team.conclude(squares, (some, other) => some + other));
  });
}
