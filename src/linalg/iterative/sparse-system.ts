import type { Gang } from "../../../actors/gang/gang";
import { remix } from "../../../actors/keys/hash";
import { localDiagonal, SparseProducts, type SparseShard, visitEntries } from "../../containers/sparse/shard";
import { notFinite } from "../checks";
import type { Context } from "../operation";
import { firstAsymmetricRow, notSymmetric } from "../symmetry";
import { incompleteFactors } from "./incomplete";
import type { LinearSystem } from "./iterate";
import { inverseOf, type Needs, notPositiveDiagonal } from "./systems";

const add = (a: number, b: number) => a + b;

/** A lone number takes the runtime's shortest path, with no copy and no encoding. */
function sumOver(gang: Gang, partials: Float64Array): Promise<Float64Array> {
  if (partials.length > 1) return gang.allReduce(partials, add);
  return gang.allReduce(partials[0]!, add).then((sum) => partials.fill(sum));
}

function checkFiniteEntries(call: string, shard: SparseShard): void {
  if (shard.isFinite) return;
  visitEntries(shard, (row, col, value) => {
    if (!Number.isFinite(value)) throw notFinite(call, "the matrix", { row, col, value });
  });
}

/** Collective. Compares A x with Aᵀ x for one random x, as for a dense matrix. */
async function checkSymmetric(call: string, shard: SparseShard, products: SparseProducts, diagonal: Float64Array) {
  const rows = shard.rowLayout.localCols;
  const x = diagonal.map((entry, k) => (1 + remix(rows.at(k), 0) / 2 ** 32) / Math.sqrt(entry));
  const [plain, mirrored] = [new Float64Array(x.length), new Float64Array(x.length)];
  await products.times(x, plain);
  await products.transposedTimes(x, mirrored);
  const row = firstAsymmetricRow(diagonal, plain, mirrored, shard.rowLayout.size);
  if (row >= 0) throw notSymmetric(call, rows.at(row), "gmres takes any square matrix");
}

/** Collective. Vectors lie with the rows, so a step sends only what neighbours need, and its sums. */
export async function sparseSystem(
  { call, gang, team }: Context,
  shard: SparseShard,
  needs: Needs,
): Promise<LinearSystem> {
  const { positiveDefinite, preconditioner } = needs;
  const products = new SparseProducts(team, shard);
  const diagonal = positiveDefinite || preconditioner !== "none" ? localDiagonal(shard) : new Float64Array(0);
  checkFiniteEntries(call, shard);
  if (positiveDefinite) {
    const bad = diagonal.findIndex((entry) => entry <= 0);
    if (bad >= 0) throw notPositiveDiagonal(call, shard.rowLayout.localCols.at(bad), diagonal[bad]!);
    // A fault found so far would also spoil the comparison on other locations, which would then name the wrong cause.
    await team.meet();
    await checkSymmetric(call, shard, products, diagonal);
  }
  const preconditioners = {
    none: () => undefined,
    jacobi: () => inverseOf(diagonal),
    incomplete: () => incompleteFactors(shard.inner, diagonal, positiveDefinite),
  };
  return {
    apply: (vector, into) => products.times(vector, into),
    sum: (partials) => (gang.size === 1 ? partials : sumOver(gang, partials)),
    preconditioner: preconditioners[preconditioner](),
  };
}
