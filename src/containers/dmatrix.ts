import { checkChoice, checkInteger, checkOptions } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { TypedArray } from "../../actors/base/typed-array";
import type { Gang } from "../../actors/gang/gang";
import type { Path } from "../formats/list-files";
import type { TableOptions } from "../formats/table";
import type { Elements } from "../kernels/elements";
import type { Operator } from "../kernels/fold";
import type { BandOptions } from "../partition/band";
import type { Domain } from "../partition/domain";
import { checkPair, grid, type Pair, type Partition2D } from "../partition/grid";
import type { Extent } from "../partition/partition";
import { applyElement, checkIndex, getElement, getLocalElement, setElement, setLocalElement } from "./core/access";
import {
  Container,
  type ElementsOf,
  outputOf,
  type Partners,
  partnersOf,
  type ResultOptions,
  STORE,
  type ZipFunction,
} from "./core/container";
import { checkGang, filled, fromData, generated, scattered } from "./core/create";
import { type MatrixDistribution, matrixDistributionOf, matrixLayout } from "./core/distribution";
import { checkFlat, splitRows, wholeMatrix } from "./core/rows";
import type { Store } from "./core/store";
import type { ElementOf, OutOptions, RootOptions, Storable, StorageOf, TypeOption, TypeOptions } from "./core/typing";
import { DArray } from "./darray";
import { type ReadOptions, readColumnNames, readMatrix } from "./files/read";
import { assignStore, mapStore, zipStores } from "./skeletons/map";
import { copyStore, gatherStore, redistributeStore } from "./skeletons/move";
import { type ReverseOptions, SCAN_OPTIONS, type ScanOptions, scanStore } from "./skeletons/scan";
import { broadcastStore, permuteStore, rotateStore, transposeBlocks } from "./skeletons/shuffle";
import { stencilInPlace, stencilOf } from "./stencil/calls";
import type { MatrixNeighbours, Padding, StencilOptions, StepOptions } from "./stencil/options";
import { type Accumulation, accumulateStore } from "./two-operator/accumulate";
import { allLines, allReduceLines } from "./two-operator/all-lines";
import {
  type Evaluation,
  type EvaluationOptions,
  evaluationOf,
  type Operators,
  type OperatorsFor,
} from "./two-operator/operators";
import { cataStore } from "./two-operator/reduce";
import { scan2dStore } from "./two-operator/scan2d";
import { bandView, lineView, userView } from "./views/mapped";
import { everyIndex, reversed, sliced, strided, stridedView } from "./views/strided";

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

type Stencil<T, U> = (at: MatrixNeighbours<T>, row: number, col: number) => U;

type Readers<B extends unknown[]> = { [J in keyof B]: MatrixNeighbours<B[J]> };

type ZipStencil<T, Others extends Partners, U> = (
  at: MatrixNeighbours<T>,
  ...rest: [...Readers<ElementsOf<Others>>, row: number, col: number]
) => U;

export type MatrixStencilOptions<T> = StencilOptions<
  T,
  number | Pair,
  Padding | readonly [rows: Padding, cols: Padding]
>;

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
  /** Each location copies its share of `data`, a list of equally long rows that every location has in full. */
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
  /** Collective. Spreads a list of equally long rows that only the root need have. */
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

  /** Reads Matrix Market, .npy, CSV or ARFF, packed or not, each location a part. Fails on all alike. */
  static async read<K extends TypeOption = undefined>(
    gang: Gang,
    path: Path,
    options?: ReadOptions<K, MatrixDistribution>,
  ): Promise<MatrixOf<number, K>> {
    return wrap(await readMatrix(gang, path, options));
  }

  /** Collective. The names of the columns that `read` would give; undefined if the file names none. */
  static readColumnNames(gang: Gang, path: Path, options?: TableOptions): Promise<string[] | undefined> {
    return readColumnNames(gang, path, options);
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
    assignStore(this[STORE], values);
    return this;
  }

  /** Local. A view of the rows and columns from one index up to another. A view shares its elements with this matrix. */
  slice(rows: Pair = [0, this.rows], cols: Pair = [0, this.cols]): DMatrix<T, S> {
    const down = sliced("slice: rows", this.rows, ...checkPair("slice: rows", rows, 0));
    const across = sliced("slice: cols", this.cols, ...checkPair("slice: cols", cols, 0));
    return new DMatrix(stridedView(this[STORE], down, across));
  }

  /** Local. A view of every `rowStep`th row and every `colStep`th column, from the first. */
  stride(rowStep: number, colStep: number): DMatrix<T, S> {
    const down = strided("stride: rows", this.rows, rowStep);
    return new DMatrix(stridedView(this[STORE], down, strided("stride: cols", this.cols, colStep)));
  }

  /** Local. A view with the last row first, or the last column. */
  reverse(axis: "rows" | "cols"): DMatrix<T, S> {
    const [down, across] =
      checkChoice("reverse: axis", axis, ["rows", "cols"]) === "rows" ? [reversed, everyIndex] : [everyIndex, reversed];
    return new DMatrix(stridedView(this[STORE], down(this.rows), across(this.cols)));
  }

  /** Local. A view of one row. */
  row(index: number): DArray<T, S> {
    return new DArray(lineView(this[STORE], "row", index));
  }

  /** Local. A view of one column. */
  col(index: number): DArray<T, S> {
    return new DArray(lineView(this[STORE], "col", index));
  }

  /** Local. A view of the diagonal and of `left` and `right` more beside it, row by row. */
  band(options?: BandOptions): DArray<T, S> {
    return new DArray(bandView(this[STORE], options));
  }

  /** Local. A view of the elements at `mapping(i)`, for each `i` of a domain or up to a length. `mapping` must be pure. */
  view(indices: Extent, mapping: (index: number) => Pair): DArray<T, S> {
    return new DArray(userView(this[STORE], indices, mapping));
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
  /** Writes `f(element, row, col)` into `out`, which must be distributed alike, and returns it. */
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
  /** The same into `out`. */
  zip<B, U, R>(
    other: DMatrix<B, unknown>,
    f: (value: T, partner: B, row: number, col: number) => NoInfer<U>,
    options: OutOptions<DMatrix<U, R>>,
  ): Promise<DMatrix<U, R>>;
  /** The same over any number of other matrices, whose elements follow this one's. */
  zip<const Others extends Partners, U extends Storable<K>, K extends TypeOption = undefined>(
    others: Others,
    f: ZipFunction<T, Others, [row: number, col: number], U>,
    options?: TypeOptions<K>,
  ): Promise<MatrixOf<U, K>>;
  /** The same into `out`. */
  zip<const Others extends Partners, U, R>(
    others: Others,
    f: ZipFunction<T, Others, [row: number, col: number], NoInfer<U>>,
    options: OutOptions<DMatrix<U, R>>,
  ): Promise<DMatrix<U, R>>;
  async zip(others: Partners | Partners[0], f: (...args: never[]) => unknown, options?: ResultOptions) {
    return wrap(await zipStores("zip", this[STORE], partnersOf("zip", others), f, outputOf("zip", options)), options);
  }

  /** Replaces each element by `f(element, other's element, row, col)`. */
  zipInPlace<B>(other: DMatrix<B, unknown>, f: (value: T, partner: B, row: number, col: number) => T): Promise<this>;
  /** The same over any number of other matrices. */
  zipInPlace<const Others extends Partners>(
    others: Others,
    f: ZipFunction<T, Others, [row: number, col: number], T>,
  ): Promise<this>;
  async zipInPlace(others: Partners | Partners[0], f: unknown): Promise<this> {
    await zipStores("zipInPlace", this[STORE], partnersOf("zipInPlace", others), f as () => T, { out: this[STORE] });
    return this;
  }

  /** A new matrix of running totals in row-major order, as `DArray.scan` gives them. See `scan2d` for rectangles. */
  scan<K extends TypeOption = undefined>(
    op: Operator<T>,
    options?: ScanOptions<T> & TypeOptions<K>,
  ): Promise<MatrixOf<T, K>>;
  /** Writes the running totals in row-major order into `out`, and returns it. */
  scan<R>(op: Operator<T>, options: ScanOptions<T> & OutOptions<DMatrix<T, R>>): Promise<DMatrix<T, R>>;
  async scan(op: Operator<T>, options?: ScanOptions<T> & ResultOptions) {
    return wrap(await scanStore(this[STORE], op, outputOf<T>("scan", options, SCAN_OPTIONS), options), options);
  }

  /** A new matrix of `f(at, row, col)`, where `at(down, right)` is a neighbour. Only halos move between rectangles. */
  mapStencil<U extends Storable<K>, K extends TypeOption = undefined>(
    f: Stencil<T, U>,
    options?: MatrixStencilOptions<T> & TypeOptions<K>,
  ): Promise<MatrixOf<U, K>>;
  /** Writes `f(at, row, col)` into `out`, and returns it. `at(down, right)` is a neighbour. */
  mapStencil<U, R>(
    f: Stencil<T, NoInfer<U>>,
    options: MatrixStencilOptions<T> & OutOptions<DMatrix<U, R>>,
  ): Promise<DMatrix<U, R>>;
  async mapStencil(f: Stencil<T, unknown>, options?: MatrixStencilOptions<T> & ResultOptions) {
    return wrap(await stencilOf("mapStencil", this, [], f, options), options);
  }

  /** Applies a stencil `steps` times. Each step reads the values from before it. A kernel takes several at a time. */
  async mapStencilInPlace(f: Stencil<T, T>, options?: MatrixStencilOptions<T> & StepOptions): Promise<this> {
    await stencilInPlace("mapStencilInPlace", this, [], f, options);
    return this;
  }

  /** A new matrix of `f(at, ...ats, row, col)`, with one more function for each of `others` that reads its elements. */
  zipStencil<const Others extends Partners, U extends Storable<K>, K extends TypeOption = undefined>(
    others: Others,
    f: ZipStencil<T, Others, U>,
    options?: MatrixStencilOptions<T> & TypeOptions<K>,
  ): Promise<MatrixOf<U, K>>;
  /** The same into `out`, which may be this matrix or one of `others`. */
  zipStencil<const Others extends Partners, U, R>(
    others: Others,
    f: ZipStencil<T, Others, NoInfer<U>>,
    options: MatrixStencilOptions<T> & OutOptions<DMatrix<U, R>>,
  ): Promise<DMatrix<U, R>>;
  async zipStencil(others: unknown, f: unknown, options?: MatrixStencilOptions<T> & ResultOptions) {
    return wrap(await stencilOf("zipStencil", this, others, f, options), options);
  }

  /** Applies a stencil that also reads `others`, `steps` times. They keep the values that they had at the call. */
  async zipStencilInPlace<const Others extends Partners>(
    others: Others,
    f: ZipStencil<T, Others, T>,
    options?: MatrixStencilOptions<T> & StepOptions,
  ): Promise<this> {
    await stencilInPlace("zipStencilInPlace", this, others, f, options);
    return this;
  }

  /** Overwrites every block with the one at a cell of the process grid. Fails unless all blocks are of one shape. */
  async broadcastPartition(gridRow: number, gridCol: number): Promise<this> {
    await broadcastStore(this[STORE], [gridRow, gridCol]);
    return this;
  }

  /**
   * Moves the block at each cell of the process grid to the cell that `target` gives, which must be a bijection.
   * A block must have the shape of the one that it replaces, unless the grid is a single row or column.
   */
  async permutePartition(target: (gridRow: number, gridCol: number) => Pair): Promise<this> {
    await permuteStore(this[STORE], target);
    return this;
  }

  /**
   * Rotates the blocks of each grid row by `shift` cells to the right, or to the left if it is negative.
   * Blocks of unequal width are joined in their new order and cut where they were cut before.
   */
  async rotateRows(shift: number | ((gridRow: number) => number)): Promise<this> {
    await rotateStore(this[STORE], "row", shift);
    return this;
  }

  /** Rotates the blocks of each grid column by `shift` cells down, or up if it is negative. */
  async rotateCols(shift: number | ((gridCol: number) => number)): Promise<this> {
    await rotateStore(this[STORE], "col", shift);
    return this;
  }

  /** Transposes each location's block where it is. Fails unless all blocks are square. */
  transposeLocal(): this {
    transposeBlocks(this[STORE]);
    return this;
  }

  /** Joins all elements into one value, which every location gets. Fails on an empty matrix. */
  async reduce<E extends Evaluation = "rows">(
    operators: OperatorsFor<T, E>,
    options?: EvaluationOptions<E>,
  ): Promise<T> {
    return cataStore("reduce", this[STORE], (value) => value, operators, evaluationOf("reduce", options));
  }

  /** Reduces `f(element, row, col)` without storing it. */
  async cata<U, E extends Evaluation = "rows">(
    f: (value: T, row: number, col: number) => U,
    operators: OperatorsFor<U, E>,
    options?: EvaluationOptions<E>,
  ): Promise<U> {
    return cataStore<T, U>("cata", this[STORE], f, operators, evaluationOf("cata", options));
  }

  /** A new matrix whose element reduces the rectangle from the top left corner to it; in reverse, from it to the bottom right. */
  scan2d<K extends TypeOption = undefined>(
    operators: Operators<T>,
    options?: ReverseOptions & TypeOptions<K>,
  ): Promise<MatrixOf<T, K>>;
  /** Writes into `out` the reduction of the rectangle from the corner to each element, and returns it. */
  scan2d<R>(operators: Operators<T>, options: ReverseOptions & OutOptions<DMatrix<T, R>>): Promise<DMatrix<T, R>>;
  async scan2d(operators: Operators<T>, options?: ReverseOptions & ResultOptions) {
    return wrap(
      await scan2dStore(this[STORE], operators, outputOf<T>("scan2d", options, ["reverse"]), options),
      options,
    );
  }

  /** Equals `this.zip(this.map(lift).scan2d(scan), combine).reduce(reduce)`, with one temporary instead of three. */
  async accumulate<A, R, E extends Evaluation = "rows">(
    stages: Accumulation<T, A, R, OperatorsFor<R, E>>,
    options?: EvaluationOptions<E>,
  ): Promise<R> {
    return accumulateStore<T, A, R>(this[STORE], stages, evaluationOf("accumulate", options));
  }

  /** A new matrix in which every element is the fold of its row. A location's elements of one row share an object. */
  async allReduceRows<K extends TypeOption = undefined>(
    op: Operator<T>,
    options?: TypeOptions<K>,
  ): Promise<MatrixOf<T, K>> {
    checkOptions("allReduceRows", options, ["type"]);
    return wrap(await allReduceLines("allReduceRows", this[STORE], "row", op, { type: options?.type }));
  }

  /** A new matrix in which every element is the fold of its column. */
  async allReduceCols<K extends TypeOption = undefined>(
    op: Operator<T>,
    options?: TypeOptions<K>,
  ): Promise<MatrixOf<T, K>> {
    checkOptions("allReduceCols", options, ["type"]);
    return wrap(await allReduceLines("allReduceCols", this[STORE], "col", op, { type: options?.type }));
  }

  /** A new matrix in which every element is its whole row. A location's elements of one row share that array. */
  async allRows(): Promise<DMatrix<S, S[]>> {
    return wrap(await allLines("allRows", this[STORE], "row"));
  }

  /** A new matrix in which every element is its whole column. */
  async allCols(): Promise<DMatrix<S, S[]>> {
    return wrap(await allLines("allCols", this[STORE], "col"));
  }
}
