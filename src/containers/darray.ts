import { checkOptions } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { TypedArray } from "../../actors/base/typed-array";
import type { Gang } from "../../actors/gang/gang";
import type { Path } from "../formats/list-files";
import type { Elements } from "../kernels/elements";
import type { Operator } from "../kernels/fold";
import type { Domain } from "../partition/domain";
import type { Extent, Partition1D } from "../partition/partition";
import { applyElement, checkIndex, getElement, getLocalElement, setElement, setLocalElement } from "./core/access";
import { concatenated } from "./core/concatenate";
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
import { checkData, checkGang, filled, fromData, generated, scattered } from "./core/create";
import { type ArrayDistribution, arrayDistributionOf, arrayLayout } from "./core/distribution";
import type { Store } from "./core/store";
import type { ElementOf, OutOptions, RootOptions, Storable, StorageOf, TypeOption, TypeOptions } from "./core/typing";
import { type ReadOptions, readArray } from "./files/read";
import { assignStore, mapStore, zipStores } from "./skeletons/map";
import { copyStore, gatherStore, redistributeStore } from "./skeletons/move";
import { SCAN_OPTIONS, type ScanOptions, scanStore } from "./skeletons/scan";
import { broadcastStore, permuteStore } from "./skeletons/shuffle";
import { stencilInPlace, stencilOf } from "./stencil/calls";
import type { ArrayNeighbours, StencilOptions, StepOptions } from "./stencil/options";
import { iterateAll, iterateLocal } from "./views/iterate";
import { userView } from "./views/mapped";
import { reversed, sliced, strided, stridedView } from "./views/strided";

export interface ArrayOptions<K> extends TypeOptions<K> {
  /** Which location holds which elements. Default `"balanced"`. */
  readonly distribution?: ArrayDistribution;
}

/** The array of results `U` that are stored as the `type` option `K` says. */
export type ArrayOf<U, K> = DArray<ElementOf<U, K>, StorageOf<U, K>>;

/** The array made from the data `D`, whose own type counts if it is a typed array and `K` is not given. */
type ArrayFrom<D extends ArrayLike<unknown>, K> = [K, D] extends [undefined, TypedArray]
  ? DArray<D[number], D>
  : ArrayOf<D[number], K>;

type Readers<B extends unknown[]> = { [J in keyof B]: ArrayNeighbours<B[J]> };

type ZipStencil<T, Others extends Partners, U> = (
  at: ArrayNeighbours<T>,
  ...rest: [...Readers<ElementsOf<Others>>, index: number]
) => U;

/** The overloads of each method say what the result holds. */
const wrap = (store: Store<unknown>, options?: ResultOptions) => (options?.out ?? new DArray(store)) as never;

function layoutFor(call: string, gang: Gang, length: number, options: ArrayOptions<unknown> | undefined) {
  checkOptions(call, options, ["type", "distribution"]);
  return arrayLayout(checkGang(call, gang), length, options?.distribution);
}

/** An array of fixed length whose elements are spread over a gang. */
export class DArray<T, S = Elements<T>> extends Container<T, S> {
  /** Element `i` is `f(i)`, computed by the location that holds it. */
  static generate<U extends Storable<K>, K extends TypeOption = undefined>(
    gang: Gang,
    length: number,
    f: (index: number) => U,
    options?: ArrayOptions<K>,
  ): ArrayOf<U, K> {
    const call = "DArray.generate";
    return wrap(generated(call, gang, layoutFor(call, gang, length, options), f, options?.type));
  }

  /** Every element is its own copy of `value`. */
  static filled<U extends Storable<K>, K extends TypeOption = undefined>(
    gang: Gang,
    length: number,
    value: U,
    options?: ArrayOptions<K>,
  ): ArrayOf<U, K> {
    const call = "DArray.filled";
    return wrap(filled(call, gang, layoutFor(call, gang, length, options), value, options?.type));
  }

  /** Each location copies its share of `data`, which every location has in full. */
  static from<D extends ArrayLike<Storable<K>>, K extends TypeOption = undefined>(
    gang: Gang,
    data: D,
    options?: ArrayOptions<K>,
  ): ArrayFrom<D, K> {
    const call = "DArray.from";
    const values = checkData(`${call}: data`, data);
    return wrap(fromData(call, gang, layoutFor(call, gang, values.length, options), values, options?.type));
  }

  /** Spreads `data`, which only the root need have. */
  static async scatter<D extends ArrayLike<Storable<K>>, K extends TypeOption = undefined>(
    gang: Gang,
    data: D | undefined,
    options: ArrayOptions<K> & RootOptions = {},
  ): Promise<ArrayFrom<D, K>> {
    const call = "DArray.scatter";
    checkOptions(call, options, ["type", "distribution", "root"]);
    const load = () => ({ values: checkData(`${call}: the root's data`, data), rows: 1, cols: data!.length });
    const layoutOf = (_rows: number, length: number) => arrayLayout(gang, length, options.distribution);
    return wrap(await scattered(call, checkGang(call, gang), load, layoutOf, options));
  }

  /** Joins each location's `values` in rank order. They are copied, and stay on their location. */
  static async fromLocal<D extends ArrayLike<Storable<K>>, K extends TypeOption = undefined>(
    gang: Gang,
    values: D,
    options?: TypeOptions<K>,
  ): Promise<ArrayFrom<D, K>> {
    const call = "DArray.fromLocal";
    checkOptions(call, options, ["type"]);
    return wrap(await concatenated(call, checkGang(call, gang), values, options?.type));
  }

  /** Reads a .npy file of one dimension, or one column or row in any format that `DMatrix.read` takes. */
  static async read<K extends TypeOption = undefined>(
    gang: Gang,
    path: Path,
    options?: ReadOptions<K, ArrayDistribution>,
  ): Promise<ArrayOf<number, K>> {
    return wrap(await readArray(gang, path, options));
  }

  get length(): number {
    return this[STORE].layout.cols.length;
  }

  /** Part `r` holds the indices of rank `r`. A replicated array has one part. */
  get partition(): Partition1D {
    return this[STORE].layout.cols;
  }

  /** Give it to another array of this length to place the elements alike. */
  get distribution(): ArrayDistribution {
    return arrayDistributionOf(this[STORE].layout);
  }

  /** The global indices of `local`. */
  get localIndices(): Domain {
    return this[STORE].layout.localCols;
  }

  /** Local. The rank that holds an element; this location's own if the array is replicated. */
  ownerOf(index: number): number {
    checkIndex("ownerOf", this[STORE].layout, 0, index);
    return this[STORE].layout.ownerOf(0, index);
  }

  /** Local. Whether this location holds the element. */
  isLocal(index: number): boolean {
    checkIndex("isLocal", this[STORE].layout, 0, index);
    return this.localIndices.has(index);
  }

  /** Local. The element at a position of `local`. */
  getLocal(position: number): T {
    return getLocalElement(this[STORE], 0, position);
  }

  /** Local. Changes only this location's copy of a replicated array. */
  setLocal(position: number, value: T): void {
    setLocalElement(this[STORE], 0, position, value);
  }

  /** One-sided. A copy of an element, after every skeleton that this location has called. At most one round trip. */
  get(index: number): Promise<T> {
    return getElement(this[STORE], 0, index);
  }

  /** One-sided. Resolves once the owner, or every replica, holds a copy of `value`. */
  set(index: number, value: T): Promise<void> {
    return setElement(this[STORE], 0, index, value);
  }

  /**
   * One-sided. Replaces an element by `update(element, ...args)`, in one step at its owner, and resolves to the new
   * value. `update` comes from `gang.define`. If it returns nothing, the element stays, with any changes made to it.
   */
  apply<Args extends unknown[]>(
    index: number,
    update: (value: T, ...args: Args) => unknown,
    ...args: Args
  ): Promise<T> {
    return applyElement(this[STORE], 0, index, update, args);
  }

  /** Replaces all elements by copies of `data`, which every location has in full. */
  assign(data: ArrayLike<T>): this {
    const values = checkData("assign: data", data);
    if (values.length !== this.length) {
      throw new ArgumentError(`assign: the data has length ${values.length}, but the array has length ${this.length}`);
    }
    assignStore(this[STORE], values);
    return this;
  }

  /** Local. A view of the elements from `start` up to `end`. A view shares its elements with this array. */
  slice(start?: number, end?: number): DArray<T, S> {
    return new DArray(stridedView(this[STORE], sliced("slice", this.length, start, end)));
  }

  /** Local. A view of every `step`th element, from the first. */
  stride(step: number): DArray<T, S> {
    return new DArray(stridedView(this[STORE], strided("stride", this.length, step)));
  }

  /** Local. A view of the elements, last first. */
  reverse(): DArray<T, S> {
    return new DArray(stridedView(this[STORE], reversed(this.length)));
  }

  /** Local. A view of the elements at `mapping(i)`, for each `i` of a domain or up to a length. `mapping` must be pure. */
  view(indices: Extent, mapping: (index: number) => number = (index) => index): DArray<T, S> {
    return new DArray(userView(this[STORE], indices, mapping));
  }

  /** Local. The index and value of each element that this location holds. */
  localEntries(): IterableIterator<[index: number, value: T]> {
    return iterateLocal(this[STORE]);
  }

  /** One-sided. All elements in order, fetched about a thousand at a time. */
  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    return iterateAll(this[STORE]);
  }

  /** A deep copy, distributed alike. */
  copy(): DArray<T, S> {
    return new DArray(copyStore(this[STORE]));
  }

  /** A copy in another distribution. Each pair of locations exchanges at most one message each way. */
  async redistribute(distribution: ArrayDistribution): Promise<DArray<T, S>> {
    return new DArray(await redistributeStore(this[STORE], arrayLayout(this.gang, this.length, distribution)));
  }

  /** All elements in order on the root, and `undefined` elsewhere. */
  async gather(options?: RootOptions): Promise<S | undefined> {
    checkOptions("gather", options, ["root"]);
    return (await gatherStore(this[STORE], options?.root ?? 0)) as S | undefined;
  }

  /** All elements in order, on every location. */
  async allGather(): Promise<S> {
    return (await gatherStore(this[STORE])) as S;
  }

  /** A new array of `f(element, index)`, distributed alike. `out` must be distributed alike too. */
  map<U extends Storable<K>, K extends TypeOption = undefined>(
    f: (value: T, index: number) => U,
    options?: TypeOptions<K>,
  ): ArrayOf<U, K>;
  /** Writes `f(element, index)` into `out`, which must be distributed alike, and returns it. */
  map<U, R>(f: (value: T, index: number) => NoInfer<U>, options: OutOptions<DArray<U, R>>): DArray<U, R>;
  map(f: (value: T, index: number) => unknown, options?: ResultOptions): unknown {
    return wrap(mapStore("map", this[STORE], f, outputOf("map", options)), options);
  }

  /** Replaces each element by `f(element, index)`. */
  mapInPlace(f: (value: T, index: number) => T): this {
    mapStore("mapInPlace", this[STORE], f, { out: this[STORE] });
    return this;
  }

  /** A new array of `f(element, other's element, index)`. Sends nothing if both are distributed alike. */
  zip<B, U extends Storable<K>, K extends TypeOption = undefined>(
    other: DArray<B, unknown>,
    f: (value: T, partner: B, index: number) => U,
    options?: TypeOptions<K>,
  ): Promise<ArrayOf<U, K>>;
  /** The same into `out`. */
  zip<B, U, R>(
    other: DArray<B, unknown>,
    f: (value: T, partner: B, index: number) => NoInfer<U>,
    options: OutOptions<DArray<U, R>>,
  ): Promise<DArray<U, R>>;
  /** The same over any number of other arrays, whose elements follow this one's. */
  zip<const Others extends Partners, U extends Storable<K>, K extends TypeOption = undefined>(
    others: Others,
    f: ZipFunction<T, Others, [index: number], U>,
    options?: TypeOptions<K>,
  ): Promise<ArrayOf<U, K>>;
  /** The same into `out`. */
  zip<const Others extends Partners, U, R>(
    others: Others,
    f: ZipFunction<T, Others, [index: number], NoInfer<U>>,
    options: OutOptions<DArray<U, R>>,
  ): Promise<DArray<U, R>>;
  async zip(others: Partners | Partners[0], f: (...args: never[]) => unknown, options?: ResultOptions) {
    return wrap(await zipStores("zip", this[STORE], partnersOf("zip", others), f, outputOf("zip", options)), options);
  }

  /** Replaces each element by `f(element, other's element, index)`. */
  zipInPlace<B>(other: DArray<B, unknown>, f: (value: T, partner: B, index: number) => T): Promise<this>;
  /** The same over any number of other arrays. */
  zipInPlace<const Others extends Partners>(
    others: Others,
    f: ZipFunction<T, Others, [index: number], T>,
  ): Promise<this>;
  async zipInPlace(others: Partners | Partners[0], f: unknown): Promise<this> {
    await zipStores("zipInPlace", this[STORE], partnersOf("zipInPlace", others), f as () => T, { out: this[STORE] });
    return this;
  }

  /** A new array whose element `i` combines elements 0 to `i` with the associative `op`. Takes O(log P) steps. */
  scan<K extends TypeOption = undefined>(
    op: Operator<T>,
    options?: ScanOptions<T> & TypeOptions<K>,
  ): Promise<ArrayOf<T, K>>;
  /** Writes the running totals under the associative `op` into `out`, and returns it. */
  scan<R>(op: Operator<T>, options: ScanOptions<T> & OutOptions<DArray<T, R>>): Promise<DArray<T, R>>;
  async scan(op: Operator<T>, options?: ScanOptions<T> & ResultOptions) {
    return wrap(await scanStore(this[STORE], op, outputOf<T>("scan", options, SCAN_OPTIONS), options), options);
  }

  /** A new array of `f(at, index)`, where `at(d)` is the element at `index + d`. Only halos move between ranges. */
  mapStencil<U extends Storable<K>, K extends TypeOption = undefined>(
    f: (at: ArrayNeighbours<T>, index: number) => U,
    options?: StencilOptions<T> & TypeOptions<K>,
  ): Promise<ArrayOf<U, K>>;
  /** Writes `f(at, index)` into `out`, and returns it. `at(d)` is the element at `index + d`. */
  mapStencil<U, R>(
    f: (at: ArrayNeighbours<T>, index: number) => NoInfer<U>,
    options: StencilOptions<T> & OutOptions<DArray<U, R>>,
  ): Promise<DArray<U, R>>;
  async mapStencil(f: (at: ArrayNeighbours<T>, index: number) => unknown, options?: StencilOptions<T> & ResultOptions) {
    return wrap(await stencilOf("mapStencil", this, [], f, options), options);
  }

  /** Applies a stencil `steps` times. Each step reads the values from before it. A kernel takes several at a time. */
  async mapStencilInPlace(
    f: (at: ArrayNeighbours<T>, index: number) => T,
    options?: StencilOptions<T> & StepOptions,
  ): Promise<this> {
    await stencilInPlace("mapStencilInPlace", this, [], f, options);
    return this;
  }

  /** A new array of `f(at, ...ats, index)`, with one more function for each of `others` that reads its elements. */
  zipStencil<const Others extends Partners, U extends Storable<K>, K extends TypeOption = undefined>(
    others: Others,
    f: ZipStencil<T, Others, U>,
    options?: StencilOptions<T> & TypeOptions<K>,
  ): Promise<ArrayOf<U, K>>;
  /** The same into `out`, which may be this array or one of `others`. */
  zipStencil<const Others extends Partners, U, R>(
    others: Others,
    f: ZipStencil<T, Others, NoInfer<U>>,
    options: StencilOptions<T> & OutOptions<DArray<U, R>>,
  ): Promise<DArray<U, R>>;
  async zipStencil(others: unknown, f: unknown, options?: StencilOptions<T> & ResultOptions) {
    return wrap(await stencilOf("zipStencil", this, others, f, options), options);
  }

  /** Applies a stencil that also reads `others`, `steps` times. They keep the values that they had at the call. */
  async zipStencilInPlace<const Others extends Partners>(
    others: Others,
    f: ZipStencil<T, Others, T>,
    options?: StencilOptions<T> & StepOptions,
  ): Promise<this> {
    await stencilInPlace("zipStencilInPlace", this, others, f, options);
    return this;
  }

  /** Overwrites every location's part with that of rank `part`. Fails unless all parts are of one size. */
  async broadcastPartition(part: number): Promise<this> {
    await broadcastStore(this[STORE], part);
    return this;
  }

  /**
   * Moves the part of each rank to rank `target(rank)`, which must be a bijection.
   * Parts of unequal size are joined in their new order and cut where they were cut before.
   */
  async permutePartition(target: (part: number) => number): Promise<this> {
    await permuteStore(this[STORE], target);
    return this;
  }
}
