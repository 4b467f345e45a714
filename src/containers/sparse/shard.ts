import { ArgumentError } from "../../../actors/base/errors";
import type { Team } from "../../../actors/team/team";
import { lowerBound, positionIn } from "../../kernels/search";
import type { Layout } from "../core/layout";
import { type CompressedRows, multiplyColumns, multiplyRows } from "./compressed-rows";
import { addAt, type Ghosts, pick } from "./ghosts";

/** Where a sparse matrix's rows lie, and the entries of a vector that it multiplies. Both are layouts of arrays. */
export interface SparseShape {
  readonly rowLayout: Layout;
  readonly colLayout: Layout;
}

/** One location's rows of a sparse matrix. It never changes. */
export interface SparseShard extends SparseShape {
  /** In the whole matrix. */
  readonly entryCount: number;
  /** Whether this location holds no NaN and no infinity. */
  readonly isFinite: boolean;
  /** The entries in the columns that this location owns, by local row and column. */
  readonly inner: CompressedRows;
  /** The other entries. It has only the rows in `outerRows`, and its columns are the numbers of ghosts. */
  readonly outer: CompressedRows;
  readonly outerRows: Int32Array;
  readonly ghosts: Ghosts;
  /** The global column of each ghost. */
  readonly ghostCols: Int32Array;
}

/** Products with one matrix, on this location's share of the vectors. They are collective, and take turns. */
export class SparseProducts {
  readonly #team: Team;
  readonly #shard: SparseShard;
  readonly #atGhosts: Float64Array;
  readonly #atOuterRows: Float64Array;

  /** The team must have met. */
  constructor(team: Team, shard: SparseShard) {
    this.#team = team;
    this.#shard = shard;
    this.#atGhosts = new Float64Array(shard.ghostCols.length);
    this.#atOuterRows = new Float64Array(shard.outerRows.length);
  }

  /** y = A x. The entries of x that neighbours need travel while the inner part is multiplied. */
  async times(x: Float64Array, y: Float64Array): Promise<void> {
    const { inner, outer, outerRows, ghosts, rowLayout, colLayout } = this.#shard;
    const { sent, received } = ghosts.fetch(this.#team, x, this.#atGhosts);
    await sent;
    // The product checks no index, and a program can detach the memory of a vector.
    if (x.length !== colLayout.localSize || y.length !== rowLayout.localSize) {
      throw new ArgumentError(`${this.#team.call}: a vector's memory has been transferred away`);
    }
    multiplyRows(inner, x, y);
    await received;
    const sums = this.#atOuterRows;
    multiplyRows(outer, this.#atGhosts, sums);
    addAt(y, outerRows, sums);
  }

  /** y = Aᵀ x. */
  async transposedTimes(x: Float64Array, y: Float64Array): Promise<void> {
    const { inner, outer, outerRows, ghosts } = this.#shard;
    pick(x, outerRows, this.#atOuterRows);
    multiplyColumns(outer, this.#atOuterRows, this.#atGhosts);
    multiplyColumns(inner, x, y);
    await ghosts.addToOwners(this.#team, this.#atGhosts, y);
  }
}

export type EntryVisitor = (row: number, col: number, value: number) => void;

/** Local. Visits the entries of the local rows `from..to` with their global indices, by row and then by column. */
export function visitEntries(shard: SparseShard, visit: EntryVisitor, from = 0, to = shard.inner.offsets.length - 1) {
  const { inner, outer, outerRows, ghostCols } = shard;
  const [rows, cols] = [shard.rowLayout.localCols, shard.colLayout.localCols];
  for (let local = from, listed = lowerBound(outerRows, from); local < to; local++) {
    const row = rows.at(local);
    const isListed = outerRows[listed] === local;
    let [far, farEnd] = isListed ? [outer.offsets[listed]!, outer.offsets[listed + 1]!] : [0, 0];
    for (let near = inner.offsets[local]!, nearEnd = inner.offsets[local + 1]!; near < nearEnd || far < farEnd; ) {
      const nearCol = near < nearEnd ? cols.at(local + inner.steps[near]!) : Infinity;
      const farCol = far < farEnd ? ghostCols[listed + outer.steps[far]!]! : Infinity;
      if (nearCol < farCol) visit(row, nearCol, inner.values[near++]!);
      else visit(row, farCol, outer.values[far++]!);
    }
    if (isListed) listed++;
  }
}

/** Local. The diagonal entries of a square matrix's local rows. */
export function localDiagonal({ inner: { offsets, steps, values } }: SparseShard): Float64Array {
  const diagonal = new Float64Array(offsets.length - 1);
  for (let row = 0; row < diagonal.length; row++) {
    const at = positionIn(steps, 0, offsets[row], offsets[row + 1]);
    if (at >= 0) diagonal[row] = values[at]!;
  }
  return diagonal;
}
