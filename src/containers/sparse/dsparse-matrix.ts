import { checkFunction, checkInteger, checkOptions } from "../../../actors/base/checks";
import { ArgumentError, CollectiveMismatchError, DisposedError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Handle } from "../../../actors/gang/handle";
import { definedKey, probeOf, release, releaseWhenCollected } from "../../../actors/gang/internals";
import { type Team, together } from "../../../actors/team/team";
import type { Path } from "../../formats/list-files";
import { balanced } from "../../partition/contiguous";
import { collective } from "../core/collective";
import { checkGang, unplaced } from "../core/create";
import { type ArrayDistribution, arrayDistributionOf } from "../core/distribution";
import { OwnedStore } from "../core/store";
import { DMatrix } from "../dmatrix";
import { checkRoom } from "../files/convert";
import { shapeFor } from "./intake";
import { readShard, writeShard } from "./matrix-market";
import { type SparseShard, visitEntries } from "./shard";
import { type EntrySource, type RowFunction, shardOfEntries, shardOfRows } from "./sources";

export interface SparseMatrixOptions {
  /** Which location owns which rows, as for a DArray of that length. Default `"balanced"`. */
  readonly distribution?: Exclude<ArrayDistribution, "replicated">;
}

/** What stands behind a matrix on one location, and answers `get`. */
class Served {
  /** Set by the call that builds the matrix, before that call ends on any location. */
  shard!: SparseShard;

  valueAt(row: number, wanted: number): number {
    const local = this.shard.rowLayout.localCols.indexOf(row);
    let found = 0;
    const match = (_row: number, col: number, value: number) => {
      if (col === wanted) found = value;
    };
    visitEntries(this.shard, match, local, local + 1);
    return found;
  }
}

/** For the layers above: this location's share of a matrix, and a name for the matrix that all locations agree on. */
export let shardOf: (call: string, matrix: DSparseMatrix) => { shard: SparseShard; key: string };

/** For the layers above. Collective. A matrix of the shard that `build` makes in a team of its own. */
export let buildSparse: (
  gang: Gang,
  call: string,
  build: (team: Team) => Promise<SparseShard>,
) => Promise<DSparseMatrix>;

/** Collective, and a call's first vote. Checks that all locations mean the same matrix. */
export async function meetAt(team: Team, matrix: DSparseMatrix): Promise<SparseShard> {
  const { shard, key } = shardOf(team.call, matrix);
  team.alike(
    key,
    (a, b) => new CollectiveMismatchError(`ranks ${a.rank} and ${b.rank} call ${team.call}, but on different matrices`),
  );
  await team.meet();
  return shard;
}

/**
 * A matrix of doubles that stores only its entries, in compressed rows spread over a gang. It does not change once it
 * is built. The static methods are collective, and `paragang/linalg` multiplies and solves with it.
 */
export class DSparseMatrix implements Disposable {
  readonly gang: Gang;
  #handle: Handle<Served> | undefined;

  static {
    shardOf = (call, matrix) => ({ shard: matrix.#live(call).local.shard, key: definedKey(matrix.#live(call)) });
    buildSparse = async (gang, call, build) => {
      const matrix = new DSparseMatrix(checkGang(call, gang), new Served());
      const served = matrix.#handle!.local;
      const end = probeOf(gang).begin("skeleton", call);
      try {
        await together(gang, call, async (team) => {
          served.shard = await build(team);
        });
        return matrix;
      } catch (error) {
        matrix.dispose();
        throw error;
      } finally {
        end();
      }
    };
  }

  private constructor(gang: Gang, served: Served) {
    if (!(served instanceof Served)) {
      throw new ArgumentError("make a sparse matrix with DSparseMatrix.read, .fromEntries or .generate, not with new");
    }
    this.gang = gang;
    this.#handle = gang.register(served);
    releaseWhenCollected(this, this.#handle);
  }

  /** Reads a Matrix Market file, packed or not, each location its share. A symmetric file gives both triangles. */
  static read(gang: Gang, path: Path, options: SparseMatrixOptions = {}): Promise<DSparseMatrix> {
    return buildSparse(gang, "DSparseMatrix.read", (team) => readShard(team, path, distributionIn(team, options)));
  }

  /**
   * From a Dataset of `[row, col, value]`; or each location brings an iterable of those, or three arrays, for any rows.
   * Entries for the same place add up, as in the assembly of finite elements.
   */
  static fromEntries(
    gang: Gang,
    rows: number,
    cols: number,
    entries: EntrySource,
    options: SparseMatrixOptions = {},
  ): Promise<DSparseMatrix> {
    return buildSparse(gang, "DSparseMatrix.fromEntries", (team) =>
      shardOfEntries(team, shapeFor(team, rows, cols, distributionIn(team, options)), entries),
    );
  }

  /** Calls `f` once for each row, on its owner. It gives the row's entries to `add`, in any order; repeats add up. */
  static generate(
    gang: Gang,
    rows: number,
    cols: number,
    f: RowFunction,
    options: SparseMatrixOptions = {},
  ): Promise<DSparseMatrix> {
    return buildSparse(gang, "DSparseMatrix.generate", (team) => {
      checkFunction("DSparseMatrix.generate: the function", f);
      return shardOfRows(team, shapeFor(team, rows, cols, distributionIn(team, options)), f);
    });
  }

  get rows(): number {
    return shardOf("rows", this).shard.rowLayout.size;
  }

  get cols(): number {
    return shardOf("cols", this).shard.colLayout.size;
  }

  /** The entries that are stored, on all locations together. A zero that was given counts. */
  get entryCount(): number {
    return shardOf("entryCount", this).shard.entryCount;
  }

  /** That of the rows. A vector with it is multiplied by a square matrix where it lies. */
  get distribution(): Exclude<ArrayDistribution, "replicated"> {
    return arrayDistributionOf(shardOf("distribution", this).shard.rowLayout) as Exclude<
      ArrayDistribution,
      "replicated"
    >;
  }

  /** Local. Copies of this location's entries with their global indices, by row and then by column. */
  localEntries(): { rows: Int32Array; cols: Int32Array; values: Float64Array } {
    const { shard } = shardOf("localEntries", this);
    const count = shard.inner.values.length + shard.outer.values.length;
    const entries = { rows: new Int32Array(count), cols: new Int32Array(count), values: new Float64Array(count) };
    let at = 0;
    visitEntries(shard, (row, col, value) => {
      entries.rows[at] = row;
      entries.cols[at] = col;
      entries.values[at++] = value;
    });
    return entries;
  }

  /** One-sided. 0 where no entry is stored. */
  async get(row: number, col: number): Promise<number> {
    const handle = this.#live("get");
    checkInteger("get: row", row, 0, this.rows - 1);
    checkInteger("get: col", col, 0, this.cols - 1);
    return handle.at(handle.local.shard.rowLayout.ownerOf(0, row)).valueAt(row, col);
  }

  /** Collective. The same matrix with its zeros, and its rows on the same locations. Refuses one that memory cannot hold. */
  async toDense(): Promise<DMatrix<number, Float64Array>> {
    const store = OwnedStore.pending<number>(this.gang, unplaced(this.gang));
    let shard: SparseShard;
    const check = () => {
      const own = shardOf("toDense", this);
      shard = own.shard;
      return `of the sparse matrix ${own.key}`;
    };
    await collective("toDense", { reads: [], writes: [store], check }, () => {
      const { rowLayout, colLayout } = shard;
      const layout = rowLayout.with({ dimensions: 2, rows: rowLayout.cols, cols: balanced(colLayout.size, 1) });
      checkRoom(this.gang, "toDense", layout, 8);
      const values = new Float64Array(layout.localSize);
      visitEntries(shard, (row, col, value) => {
        values[layout.localRows.indexOf(row) * colLayout.size + col] = value;
      });
      store.adopt(values, layout);
    });
    return new DMatrix(store);
  }

  /** Collective. Writes Matrix Market coordinates, packed if the name ends in `.gz`. The file appears whole or not at all. */
  write(path: Path): Promise<void> {
    return together(this.gang, "DSparseMatrix.write", async (team) => writeShard(team, path, await meetAt(team, this)));
  }

  /** Local, and does not wait. The memory is freed once every location has called it, or dropped the matrix. */
  dispose(): void {
    if (this.#handle !== undefined) release(this.#handle);
    this.#handle = undefined;
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** @internal What `console.log` and error messages print, in place of the runtime's insides. */
  [Bun.inspect.custom](): string {
    if (this.#handle === undefined) return "DSparseMatrix(disposed)";
    return `DSparseMatrix(${this.rows} x ${this.cols}, ${this.entryCount} entries)`;
  }

  #live(call: string): Handle<Served> {
    if (this.#handle === undefined) throw new DisposedError(`${call}: the sparse matrix has been disposed`);
    return this.#handle;
  }
}

function distributionIn(team: Team, options: SparseMatrixOptions): ArrayDistribution | undefined {
  checkOptions(team.call, options, ["distribution"]);
  return options.distribution;
}
