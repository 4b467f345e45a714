import { checkInteger, checkOptions, show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { TypedArray } from "../../actors/base/typed-array";
import type { Gang } from "../../actors/gang/gang";
import type { Path } from "../formats/list-files";
import type { Elements } from "../kernels/elements";
import type { Operator } from "../kernels/fold";
import type { Domain } from "../partition/domain";
import { checkPair, type Pair } from "../partition/grid";
import { productOf } from "../partition/product";
import { applyElement, getElement, getLocalElement, setElement, setLocalElement } from "./core/access";
import {
  Container,
  type ElementsOf,
  outputOf,
  type Partners,
  partnersOf,
  type ResultOptions,
  STORE,
  storeOf,
  type ZipFunction,
} from "./core/container";
import { checkData, checkGang, filled, fromData, generated } from "./core/create";
import type { Store } from "./core/store";
import type { ElementOf, OutOptions, RootOptions, Storable, StorageOf, TypeOption, TypeOptions } from "./core/typing";
import { mapStore, zipStores } from "./skeletons/map";
import { copyStore, gatherStore, redistributeStore } from "./skeletons/move";
import { stencilInPlace, stencilOf } from "./stencil/calls";
import {
  type AnyStencilOptions,
  atLeast,
  type PerAxis,
  perAxis,
  STENCIL_OPTIONS,
  type StepOptions,
  type StrideOptions,
  type TensorNeighbours,
} from "./stencil/options";
import { cellOf, localCellOf } from "./tensor/cells";
import { checkShape, type TensorDistribution, tensorDistributionOf, tensorLayout } from "./tensor/distribution";
import { foldAxisStore } from "./tensor/fold-axis";
import { redistributeInto } from "./tensor/move";
import { readTensor } from "./tensor/read";
import { everyIndex, reversed, sliced, strided, stridedView } from "./views/strided";

export interface TensorOptions<K> extends TypeOptions<K> {
  /** Which location holds which elements. Default `"slabs"`: a stretch of the first axis each. */
  readonly distribution?: TensorDistribution;
}

/** The tensor of results `U` that are stored as the `type` option `K` says. */
export type TensorOf<U, K> = DTensor<ElementOf<U, K>, StorageOf<U, K>>;

/** The tensor made from the data `D`, whose own type counts if it is a typed array and `K` is not given. */
type TensorFrom<D extends ArrayLike<unknown>, K> = [K, D] extends [undefined, TypedArray]
  ? DTensor<D[number], D>
  : TensorOf<D[number], K>;

type Stencil<T, U> = (at: TensorNeighbours<T>, ...index: number[]) => U;

type Readers<B extends unknown[]> = { [J in keyof B]: TensorNeighbours<B[J]> };

type ZipStencil<T, Others extends Partners, U> = (
  at: TensorNeighbours<T>,
  ...rest: [...Readers<ElementsOf<Others>>, ...index: number[]]
) => U;

export type SampledOptions<T> = AnyStencilOptions<T> & StrideOptions;

const SAMPLED_OPTIONS = [...STENCIL_OPTIONS, "stride", "spread", "start"];

/** The overloads of each method say what the result holds. */
const wrap = (store: Store<unknown>, options?: ResultOptions) => (options?.out ?? new DTensor(store)) as never;

function layoutFor(call: string, gang: Gang, shape: unknown, options: TensorOptions<unknown> | undefined) {
  checkOptions(call, options, ["type", "distribution"]);
  return tensorLayout(checkGang(call, gang), checkShape(call, shape), options?.distribution);
}

/** A dense array of any number of axes whose elements are spread over a process grid. The last index varies fastest. */
export class DTensor<T, S = Elements<T>> extends Container<T, S> {
  /** The element at an index is `f(...index)`, computed by the location that holds it. */
  static generate<U extends Storable<K>, K extends TypeOption = undefined>(
    gang: Gang,
    shape: readonly number[],
    f: (...index: number[]) => U,
    options?: TensorOptions<K>,
  ): TensorOf<U, K> {
    const call = "DTensor.generate";
    return wrap(generated(call, gang, layoutFor(call, gang, shape, options), f, options?.type));
  }

  /** Every element is its own copy of `value`. */
  static filled<U extends Storable<K>, K extends TypeOption = undefined>(
    gang: Gang,
    shape: readonly number[],
    value: U,
    options?: TensorOptions<K>,
  ): TensorOf<U, K> {
    const call = "DTensor.filled";
    return wrap(filled(call, gang, layoutFor(call, gang, shape, options), value, options?.type));
  }

  /** Each location copies its share of `data`, which every location has in full, in row-major order. */
  static from<D extends ArrayLike<Storable<K>>, K extends TypeOption = undefined>(
    gang: Gang,
    shape: readonly number[],
    data: D,
    options?: TensorOptions<K>,
  ): TensorFrom<D, K> {
    const call = "DTensor.from";
    const layout = layoutFor(call, gang, shape, options);
    const values = checkData(`${call}: data`, data);
    if (values.length !== productOf(layout.lengths)) {
      throw new ArgumentError(
        `${call}: the shape [${shape.join(", ")}] has ${layout.size} elements, but the data has ${values.length}`,
      );
    }
    return wrap(fromData(call, gang, layout, values, options?.type));
  }

  /** Reads a .npy file of any number of axes, packed or not, each location a part. Fails on all alike. */
  static async read<K extends TypeOption = undefined>(
    gang: Gang,
    path: Path,
    options?: TensorOptions<K>,
  ): Promise<TensorOf<number, K>> {
    return wrap(await readTensor(gang, path, options));
  }

  /** The length of each axis. */
  get shape(): number[] {
    return [...this[STORE].layout.lengths];
  }

  /** Give it to another tensor of this shape to place the elements alike. */
  get distribution(): TensorDistribution {
    return tensorDistributionOf(this[STORE].layout);
  }

  /** The global indices of `local` along each axis. Slabs, pencils and blocks have ranges, from `start` up to `end`. */
  get localIndices(): Domain[] {
    return [...this[STORE].layout.localAxes];
  }

  /** Local. The rank that holds an element; this location's own if the tensor is replicated. */
  ownerOf(...index: number[]): number {
    const { layout } = this[STORE];
    return layout.ownerOf(...cellOf("ownerOf", layout, index));
  }

  /** Local. Whether this location holds the element. */
  isLocal(...index: number[]): boolean {
    const { layout } = this[STORE];
    return layout.ownerOf(...cellOf("isLocal", layout, index)) === layout.rank;
  }

  /** Local. The element at a position along each axis of this location's block. */
  getLocal(...position: number[]): T {
    return getLocalElement(this[STORE], ...localCellOf("getLocal", this[STORE].layout, position));
  }

  /** Local. Takes the position, and then the value. Changes only this location's copy of a replicated tensor. */
  setLocal(...positionAndValue: [...position: number[], value: T]): void {
    const cell = localCellOf("setLocal", this[STORE].layout, positionAndValue.slice(0, -1));
    setLocalElement(this[STORE], ...cell, positionAndValue.at(-1) as T);
  }

  /** One-sided. A copy of an element, as `DArray.get` gives it. */
  async get(...index: number[]): Promise<T> {
    return getElement(this[STORE], ...cellOf("get", this[STORE].layout, index));
  }

  /** One-sided. Takes the index, and then the value. Resolves once the owner, or every replica, holds a copy. */
  async set(...indexAndValue: [...index: number[], value: T]): Promise<void> {
    const cell = cellOf("set", this[STORE].layout, indexAndValue.slice(0, -1));
    return setElement(this[STORE], ...cell, indexAndValue.at(-1) as T);
  }

  /** One-sided. Replaces an element by `update(element, ...args)` at its owner, as `DArray.apply` does. */
  async apply<Args extends unknown[]>(
    index: readonly number[],
    update: (value: T, ...args: Args) => unknown,
    ...args: Args
  ): Promise<T> {
    if (!Array.isArray(index))
      throw new ArgumentError(`apply: the index must be a list such as [1, 2, 3]; got ${show(index)}`);
    return applyElement(this[STORE], ...cellOf("apply", this[STORE].layout, index), update, args);
  }

  /** Local. A view from one index up to another along each axis, or of all where none is given. It shares its elements. */
  slice(...ranges: (Pair | undefined)[]): DTensor<T, S> {
    const { lengths } = this[STORE].layout;
    checkInteger("slice: the number of ranges", ranges.length, 0, lengths.length);
    const taken = lengths.map((length, axis) => {
      const name = `slice: axis ${axis}`;
      return sliced(name, length, ...checkPair(name, ranges[axis] ?? [0, length], 0));
    });
    return new DTensor(stridedView(this[STORE], ...taken));
  }

  /** Local. A view of every `step`th element along each axis, from `start`. A coarse grid is `fine.stride(2)`. */
  stride(step: PerAxis<number>, start: PerAxis<number> = 0): DTensor<T, S> {
    const { lengths } = this[STORE].layout;
    const steps = perAxis("stride: step", lengths.length, step, atLeast(1));
    const starts = perAxis("stride: start", lengths.length, start, atLeast(0));
    const taken = lengths.map((length, axis) => strided("stride", length, steps[axis]!, starts[axis]));
    return new DTensor(stridedView(this[STORE], ...taken));
  }

  /** Local. A view with the last index of an axis first. */
  reverse(axis: number): DTensor<T, S> {
    const { lengths } = this[STORE].layout;
    checkInteger("reverse: axis", axis, 0, lengths.length - 1);
    return new DTensor(
      stridedView(this[STORE], ...lengths.map((length, k) => (k === axis ? reversed : everyIndex)(length))),
    );
  }

  /** A deep copy, distributed alike. */
  copy(): DTensor<T, S> {
    return new DTensor(copyStore(this[STORE]));
  }

  /** A copy in another distribution. Only locations that share elements exchange messages. */
  redistribute(distribution: TensorDistribution): Promise<DTensor<T, S>>;
  /** Copies the elements into `out`, however that is distributed. */
  redistribute<R>(options: OutOptions<DTensor<T, R>>): Promise<DTensor<T, R>>;
  async redistribute(to: TensorDistribution | OutOptions<DTensor<T, unknown>>): Promise<unknown> {
    const store = this[STORE];
    if (typeof to !== "object" || to === null || !("out" in to)) {
      return new DTensor(await redistributeStore(store, tensorLayout(this.gang, store.layout.lengths, to)));
    }
    checkOptions("redistribute", to, ["out"]);
    await redistributeInto(store, storeOf(to.out, "redistribute: out"));
    return to.out;
  }

  /** All elements in row-major order on the root, and `undefined` elsewhere. */
  async gather(options?: RootOptions): Promise<S | undefined> {
    checkOptions("gather", options, ["root"]);
    return (await gatherStore(this[STORE], options?.root ?? 0)) as S | undefined;
  }

  /** All elements in row-major order, on every location. */
  async allGather(): Promise<S> {
    return (await gatherStore(this[STORE])) as S;
  }

  /** A new tensor of `f(element, ...index)`, distributed alike. */
  map<U extends Storable<K>, K extends TypeOption = undefined>(
    f: (value: T, ...index: number[]) => U,
    options?: TypeOptions<K>,
  ): TensorOf<U, K>;
  /** The same into `out`, which must be distributed alike. */
  map<U, R>(f: (value: T, ...index: number[]) => NoInfer<U>, options: OutOptions<DTensor<U, R>>): DTensor<U, R>;
  map(f: (value: T, ...index: number[]) => unknown, options?: ResultOptions): unknown {
    return wrap(mapStore("map", this[STORE], f, outputOf("map", options)), options);
  }

  /** Replaces each element by `f(element, ...index)`. */
  mapInPlace(f: (value: T, ...index: number[]) => T): this {
    mapStore("mapInPlace", this[STORE], f, { out: this[STORE] });
    return this;
  }

  /** A new tensor of `f(element, other's element, ...index)`. Sends nothing if both are distributed alike. */
  zip<B, U extends Storable<K>, K extends TypeOption = undefined>(
    other: DTensor<B, unknown>,
    f: (value: T, partner: B, ...index: number[]) => U,
    options?: TypeOptions<K>,
  ): Promise<TensorOf<U, K>>;
  /** The same into `out`. */
  zip<B, U, R>(
    other: DTensor<B, unknown>,
    f: (value: T, partner: B, ...index: number[]) => NoInfer<U>,
    options: OutOptions<DTensor<U, R>>,
  ): Promise<DTensor<U, R>>;
  /** The same over any number of other tensors, whose elements follow this one's. */
  zip<const Others extends Partners, U extends Storable<K>, K extends TypeOption = undefined>(
    others: Others,
    f: ZipFunction<T, Others, number[], U>,
    options?: TypeOptions<K>,
  ): Promise<TensorOf<U, K>>;
  /** The same into `out`. */
  zip<const Others extends Partners, U, R>(
    others: Others,
    f: ZipFunction<T, Others, number[], NoInfer<U>>,
    options: OutOptions<DTensor<U, R>>,
  ): Promise<DTensor<U, R>>;
  async zip(others: Partners | Partners[0], f: (...args: never[]) => unknown, options?: ResultOptions) {
    return wrap(await zipStores("zip", this[STORE], partnersOf("zip", others), f, outputOf("zip", options)), options);
  }

  /** Replaces each element by `f(element, other's element, ...index)`. */
  zipInPlace<B>(other: DTensor<B, unknown>, f: (value: T, partner: B, ...index: number[]) => T): Promise<this>;
  /** The same over any number of other tensors. */
  zipInPlace<const Others extends Partners>(others: Others, f: ZipFunction<T, Others, number[], T>): Promise<this>;
  async zipInPlace(others: Partners | Partners[0], f: (...args: never[]) => T): Promise<this> {
    await zipStores("zipInPlace", this[STORE], partnersOf("zipInPlace", others), f, { out: this[STORE] });
    return this;
  }

  /** A new tensor without `axis`, in slabs. Each element combines a line along it, in order, with the associative `op`. */
  foldAxis<K extends TypeOption = undefined>(
    axis: number,
    op: Operator<T>,
    options?: TypeOptions<K>,
  ): Promise<TensorOf<T, K>>;
  /** The same into `out`. */
  foldAxis<R>(axis: number, op: Operator<T>, options: OutOptions<DTensor<T, R>>): Promise<DTensor<T, R>>;
  async foldAxis(axis: number, op: Operator<T>, options?: ResultOptions) {
    return wrap(await foldAxisStore(this[STORE], axis, op, outputOf<T>("foldAxis", options)), options);
  }

  /** A new tensor of `f(at, ...index)`, where `at(...offsets)` is a neighbour. Only halos move between boxes. */
  mapStencil<U extends Storable<K>, K extends TypeOption = undefined>(
    f: Stencil<T, U>,
    options?: SampledOptions<T> & TypeOptions<K>,
  ): Promise<TensorOf<U, K>>;
  /** The same into `out`, which may be a view. */
  mapStencil<U, R>(
    f: Stencil<T, NoInfer<U>>,
    options: SampledOptions<T> & OutOptions<DTensor<U, R>>,
  ): Promise<DTensor<U, R>>;
  async mapStencil(f: unknown, options?: SampledOptions<T> & ResultOptions) {
    return wrap(await stencilOf("mapStencil", this, [], f, options, SAMPLED_OPTIONS), options);
  }

  /** Applies a stencil `steps` times. Each step reads the values from before it. A kernel takes several at a time. */
  async mapStencilInPlace(f: Stencil<T, T>, options?: AnyStencilOptions<T> & StepOptions): Promise<this> {
    await stencilInPlace("mapStencilInPlace", this, [], f, options);
    return this;
  }

  /** A new tensor of `f(at, ...ats, ...index)`, with one more function for each of `others` that reads its elements. */
  zipStencil<const Others extends Partners, U extends Storable<K>, K extends TypeOption = undefined>(
    others: Others,
    f: ZipStencil<T, Others, U>,
    options?: SampledOptions<T> & TypeOptions<K>,
  ): Promise<TensorOf<U, K>>;
  /** The same into `out`, which may be this tensor or one of `others`. */
  zipStencil<const Others extends Partners, U, R>(
    others: Others,
    f: ZipStencil<T, Others, NoInfer<U>>,
    options: SampledOptions<T> & OutOptions<DTensor<U, R>>,
  ): Promise<DTensor<U, R>>;
  async zipStencil(others: unknown, f: unknown, options?: SampledOptions<T> & ResultOptions) {
    return wrap(await stencilOf("zipStencil", this, others, f, options, SAMPLED_OPTIONS), options);
  }

  /** Applies a stencil that also reads `others`, `steps` times. They keep the values that they had at the call. */
  async zipStencilInPlace<const Others extends Partners>(
    others: Others,
    f: ZipStencil<T, Others, T>,
    options?: AnyStencilOptions<T> & StepOptions,
  ): Promise<this> {
    await stencilInPlace("zipStencilInPlace", this, others, f, options);
    return this;
  }
}
