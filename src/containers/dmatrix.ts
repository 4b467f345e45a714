import { checkInteger, checkOptions } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { TypedArray } from "../../actors/base/typed-array";
import type { Gang } from "../../actors/gang/gang";
import type { Elements } from "../kernels/elements";
import type { Domain } from "../partition/domain";
import { grid, type Pair, type Partition2D } from "../partition/grid";
import { applyElement, checkIndex, getElement, getLocalElement, setElement, setLocalElement } from "./core/access";
import { Container, outputOf, type ResultOptions, STORE, storeOf } from "./core/container";
import { checkGang, copyToSink, filled, fromData, generated, localShare, scattered } from "./core/create";
import { type MatrixDistribution, matrixDistributionOf, matrixLayout } from "./core/distribution";
import { checkFlat, splitRows, wholeMatrix } from "./core/rows";
import type { Store } from "./core/store";
import type { ElementOf, OutOptions, RootOptions, Storable, StorageOf, TypeOption, TypeOptions } from "./core/typing";
import { mapStore, overwrite, zipStores } from "./skeletons/map";
import { copyStore, gatherStore, redistributeStore } from "./skeletons/move";

export interface MatrixOptions<K> extends TypeOptions<K> {
  /** Which location holds which elements. Default `"row"`: a band of rows each. */
  readonly distribution?: MatrixDistribution;
}

export interface ShapeOptions {
  /** Says that the data is one row-major array of this many rows and columns. */
  readonly shape: Pair;
}

export interface FlatOptions<F> {
  /** Gives one row-major array instead of an array of rows. */
  readonly flat?: F;
}

/** The matrix of results `U` that are stored as the `type` option `K` says. */
export type MatrixOf<U, K> = DMatrix<ElementOf<U, K>, StorageOf<U, K>>;

/** The matrix made from rows `D`, whose own type counts if they are typed arrays and `K` is not given. */
type MatrixFrom<D extends ArrayLike<unknown>, K> = [K, D] extends [undefined, TypedArray]
  ? DMatrix<D[number], D>
  : MatrixOf<D[number], K>;

type DataOptions = MatrixOptions<TypeOption> & Partial<ShapeOptions> & RootOptions;

/** The overloads of each method say what the result holds. */
const wrap = (store: Store<unknown>, options?: ResultOptions) => (options?.out ?? new DMatrix(store)) as never;

function layoutFor(call: string, gang: Gang, rows: number, cols: number, options: MatrixOptions<unknown> | undefined) {
  checkOptions(call, options, ["type", "distribution"]);
  return matrixLayout(checkGang(call, gang), rows, cols, options?.distribution);
}

/** A dense matrix of fixed shape whose elements are spread over a process grid. */
export class DMatrix<T, S = Elements<T>> extends Container<T, S> {
  /** Element `(i, j)` is `f(i, j)`, computed by the location that holds it. */
  static generate<U extends Storable<K>, K extends TypeOption = undefined>(
    gang: Gang,
    rows: number,
    cols: number,
    f: (row: number, col: number) => U,
    options?: MatrixOptions<K>,
  ): MatrixOf<U, K> {
    const call = "DMatrix.generate";
    return wrap(generated(call, gang, layoutFor(call, gang, rows, cols, options), f, options?.type));
  }

  /** Every element is its own copy of `value`. */
  static filled<U extends Storable<K>, K extends TypeOption = undefined>(
    gang: Gang,
    rows: number,
    cols: number,
    value: U,
    options?: MatrixOptions<K>,
  ): MatrixOf<U, K> {
    const call = "DMatrix.filled";
    return wrap(filled(call, gang, layoutFor(call, gang, rows, cols, options), value, options?.type));
  }

  /** Each location copies its share of `data`, which every location has in full: rows, or one array with `shape`. */
  static from<D extends ArrayLike<Storable<K>>, K extends TypeOption = undefined>(
    gang: Gang,
    data: D,
    options: MatrixOptions<K> & ShapeOptions,
  ): MatrixFrom<D, K>;
  static from<D extends ArrayLike<Storable<K>>, K extends TypeOption = undefined>(
    gang: Gang,
    data: readonly D[],
    options?: MatrixOptions<K>,
  ): MatrixFrom<D, K>;
  static from(gang: Gang, data: ArrayLike<unknown>, options: DataOptions = {}): unknown {
    const call = "DMatrix.from";
    checkOptions(call, options, ["type", "distribution", "shape"]);
    const { values, rows, cols } = wholeMatrix(call, data, options.shape);
    const layout = matrixLayout(checkGang(call, gang), rows, cols, options.distribution);
    return wrap(fromData(call, gang, layout, values, options.type));
  }

  /** Like `from`, but only the root need have `data` and `shape`. */
  static scatter<D extends ArrayLike<Storable<K>>, K extends TypeOption = undefined>(
    gang: Gang,
    data: D | undefined,
    options: MatrixOptions<K> & RootOptions & ShapeOptions,
  ): Promise<MatrixFrom<D, K>>;
  static scatter<D extends ArrayLike<Storable<K>>, K extends TypeOption = undefined>(
    gang: Gang,
    data: readonly D[] | undefined,
    options?: MatrixOptions<K> & RootOptions,
  ): Promise<MatrixFrom<D, K>>;
  static async scatter(gang: Gang, data: ArrayLike<unknown> | undefined, options: DataOptions = {}): Promise<unknown> {
    const call = "DMatrix.scatter";
    checkOptions(call, options, ["type", "distribution", "shape", "root"]);
    const load = () => wholeMatrix(call, data, options.shape);
    const layoutOf = (rows: number, cols: number) => matrixLayout(gang, rows, cols, options.distribution);
    return wrap(await scattered(call, checkGang(call, gang), load, layoutOf, options));
  }

  get rows(): number {
    return this[STORE].layout.rows.length;
  }

  get cols(): number {
    return this[STORE].layout.cols.length;
  }

  /** One part per cell of the process grid, which has `partition.rows.size` x `partition.cols.size` cells. */
  get partition(): Partition2D {
    return grid(this[STORE].layout.rows, this[STORE].layout.cols);
  }

  /** Give it to another matrix of this shape to place the elements alike. */
  get distribution(): MatrixDistribution {
    return matrixDistributionOf(this[STORE].layout);
  }

  /** The global indices of the rows of `local`. */
  get localRows(): Domain {
    return this[STORE].layout.localRows;
  }

  /** The global indices of the columns of `local`. */
  get localCols(): Domain {
    return this[STORE].layout.localCols;
  }

  /** This location's cell of the process grid, unless the grid leaves it out. */
  get gridPosition(): Pair | undefined {
    return this[STORE].layout.positionOf(this.gang.rank);
  }

  /** Local. The rank at a cell of the process grid. */
  rankAt(gridRow: number, gridCol: number): number {
    const { layout } = this[STORE];
    checkInteger("rankAt: the grid row", gridRow, 0, layout.rows.size - 1);
    return layout.rankAt(gridRow, checkInteger("rankAt: the grid column", gridCol, 0, layout.cols.size - 1));
  }

  /** Local. The rank that holds an element; this location's own if the matrix is replicated. */
  ownerOf(row: number, col: number): number {
    checkIndex("ownerOf", this[STORE].layout, row, col);
    return this[STORE].layout.ownerOf(row, col);
  }

  /** Local. Whether this location holds the element. */
  isLocal(row: number, col: number): boolean {
    checkIndex("isLocal", this[STORE].layout, row, col);
    return this.localRows.has(row) && this.localCols.has(col);
  }

  /** Local. The element at a row and column of this location's block. */
  getLocal(row: number, col: number): T {
    return getLocalElement(this[STORE], row, col);
  }

  /** Local. Changes only this location's copy of a replicated matrix. */
  setLocal(row: number, col: number, value: T): void {
    setLocalElement(this[STORE], row, col, value);
  }

  /** One-sided. A copy of an element, after every skeleton that this location has called. At most one round trip. */
  get(row: number, col: number): Promise<T> {
    return getElement(this[STORE], row, col);
  }

  /** One-sided. Resolves once the owner, or every replica, holds a copy of `value`. */
  set(row: number, col: number, value: T): Promise<void> {
    return setElement(this[STORE], row, col, value);
  }

  /** One-sided. Replaces an element by `update(element, ...args)` at its owner, as `DArray.apply` does. */
  apply<Args extends unknown[]>(
    row: number,
    col: number,
    update: (value: T, ...args: Args) => unknown,
    ...args: Args
  ): Promise<T> {
    return applyElement(this[STORE], row, col, update, args);
  }

  /** Replaces all elements by copies of the rows in `data`, which every location has in full. */
  assign(data: readonly ArrayLike<T>[]): this {
    const { layout } = this[STORE];
    const { values, rows, cols } = wholeMatrix<T>("assign", data);
    if (rows !== this.rows || (cols !== this.cols && rows > 0)) {
      throw new ArgumentError(`assign: the data is ${rows} x ${cols}, but the matrix is ${layout.shape}`);
    }
    overwrite("assign", this[STORE], (sink) => copyToSink(sink, localShare(layout, values)));
    return this;
  }

  /** A deep copy, distributed alike. */
  copy(): DMatrix<T, S> {
    return new DMatrix(copyStore(this[STORE]));
  }

  /** A copy in another distribution. Each pair of locations exchanges at most one message each way. */
  async redistribute(distribution: MatrixDistribution): Promise<DMatrix<T, S>> {
    return new DMatrix(
      await redistributeStore(this[STORE], matrixLayout(this.gang, this.rows, this.cols, distribution)),
    );
  }

  /** All rows on the root, and `undefined` elsewhere. */
  async gather<F extends boolean = false>(
    options?: RootOptions & FlatOptions<F>,
  ): Promise<(F extends true ? S : S[]) | undefined> {
    checkOptions("gather", options, ["root", "flat"]);
    const flat = checkFlat("gather", options?.flat);
    const values = await gatherStore(this[STORE], options?.root ?? 0);
    return (flat || values === undefined ? values : splitRows(values, this[STORE].layout)) as never;
  }

  /** All rows, on every location. */
  async allGather<F extends boolean = false>(options?: FlatOptions<F>): Promise<F extends true ? S : S[]> {
    checkOptions("allGather", options, ["flat"]);
    const flat = checkFlat("allGather", options?.flat);
    const values = (await gatherStore(this[STORE]))!;
    return (flat ? values : splitRows(values, this[STORE].layout)) as never;
  }

  /** A new matrix of `f(element, row, col)`, distributed alike. `out` must be distributed alike too. */
  map<U extends Storable<K>, K extends TypeOption = undefined>(
    f: (value: T, row: number, col: number) => U,
    options?: TypeOptions<K>,
  ): MatrixOf<U, K>;
  map<U, R>(f: (value: T, row: number, col: number) => NoInfer<U>, options: OutOptions<DMatrix<U, R>>): DMatrix<U, R>;
  map(f: (value: T, row: number, col: number) => unknown, options?: ResultOptions): unknown {
    return wrap(mapStore("map", this[STORE], f, outputOf("map", options)), options);
  }

  /** Replaces each element by `f(element, row, col)`. */
  mapInPlace(f: (value: T, row: number, col: number) => T): this {
    mapStore("mapInPlace", this[STORE], f, { out: this[STORE] });
    return this;
  }

  /** A new matrix of `f(element, other's element, row, col)`. Sends nothing if both are distributed alike. */
  zip<B, U extends Storable<K>, K extends TypeOption = undefined>(
    other: DMatrix<B, unknown>,
    f: (value: T, partner: B, row: number, col: number) => U,
    options?: TypeOptions<K>,
  ): Promise<MatrixOf<U, K>>;
  zip<B, U, R>(
    other: DMatrix<B, unknown>,
    f: (value: T, partner: B, row: number, col: number) => NoInfer<U>,
    options: OutOptions<DMatrix<U, R>>,
  ): Promise<DMatrix<U, R>>;
  async zip<B>(
    other: DMatrix<B, unknown>,
    f: (value: T, partner: B, row: number, col: number) => unknown,
    options?: ResultOptions,
  ) {
    const partner = storeOf(other, "zip: the first argument");
    return wrap(await zipStores("zip", this[STORE], partner, f, outputOf("zip", options)), options);
  }

  /** Replaces each element by `f(element, other's element, row, col)`. */
  async zipInPlace<B>(
    other: DMatrix<B, unknown>,
    f: (value: T, partner: B, row: number, col: number) => T,
  ): Promise<this> {
    await zipStores("zipInPlace", this[STORE], storeOf(other, "zipInPlace: the first argument"), f, {
      out: this[STORE],
    });
    return this;
  }
}
