import { show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { Gang } from "../../actors/gang/gang";
import { checkGang } from "../containers/core/check-gang";
import type { DArray } from "../containers/darray";
import type { DMatrix } from "../containers/dmatrix";
import type { RowOf, Schema } from "../formats/columns/reading/schema";
import type { CsvOptions } from "../formats/csv/options";
import type { JsonLinesOptions } from "../formats/json-lines";
import type { Paths } from "../formats/list-files";
import type { ParquetOptions, ParquetRow, ParquetValue } from "../formats/parquet/options";
import type { TextOptions } from "../formats/text/text-file";
import type { Aggregator } from "./aggregates/aggregators";
import { DatasetActions, PLAN } from "./dataset-actions";
import type { Plan } from "./engine/plan";
import type { Group } from "./keys/groups";
import { onDemand } from "./on-demand";
import { aggregate } from "./operators/aggregate";
import { concat } from "./operators/concat";
import { type GroupOptions, groupByKey } from "./operators/group-by-key";
import { filter, flatMap, map, passThrough, union } from "./operators/item-steps";
import { join as joinPlan } from "./operators/join";
import { type MapAsyncOptions, mapAsync } from "./operators/map-async";
import { merge } from "./operators/merge";
import { prefixSum } from "./operators/prefix-sum";
import { countByValue, distinct, type ReduceOptions, reduceByKey, reducePair } from "./operators/reduce-by-key";
import { bernoulliSample, type SampleOptions, sample } from "./operators/sample";
import { type SortByOptions, type SortOptions, sort, sortBy } from "./operators/sort";
import { groupToIndex, type ReduceToIndexOptions, reduceToIndex, type ToIndexOptions } from "./operators/to-index";
import { type TokenizeOptions, tokenize } from "./operators/tokenize";
import { type WindowOptions, window } from "./operators/window";
import { type ZipOptions, type ZipWindowOptions, zip, zipWindow, zipWithIndex } from "./operators/zip";
import { fromLocal, fromReplicated, generate } from "./sources/memory";

type DatasetsOf<Items extends unknown[]> = readonly [...{ [I in keyof Items]: Dataset<Items[I]> }];
type WindowsOf<Items extends unknown[]> = { [I in keyof Items]: Items[I][] };

/** A `const` tuple's literals, such as the 1 in `[word, 1] as const`, become the types that a reduction can give. */
type Widened<T> = T extends number
  ? number
  : T extends string
    ? string
    : T extends bigint
      ? bigint
      : T extends boolean
        ? boolean
        : T;

/** The columns `Key` of `Row`, and each aggregator's result. */
type Aggregated<Row, Key extends keyof Row, Results> = {
  [Name in Key | keyof Results]: Name extends keyof Results
    ? Results[Name] extends Aggregator<never, infer Result>
      ? Result
      : never
    : Row[Name & Key];
} & {};

/** Strings by column name, and numbers for the columns that `numeric` names. */
export type CsvRow<Numeric> = Numeric extends true
  ? Record<string, number>
  : Numeric extends readonly (infer Name extends string)[]
    ? string extends Name
      ? Record<string, string | number>
      : Record<Name, number> & Record<string, string>
    : Record<string, string>;

/**
 * A lazy, ordered, immutable array that is spread over a gang. Sources and operations only describe it: nothing runs
 * or is sent until an action. All locations must describe the same datasets. Callbacks are synchronous, run again
 * in each job that needs them, and must not change their arguments.
 */
export class Dataset<T> extends DatasetActions<T> {
  /** Item `i` is `make(i)`, computed by the location that has it. */
  static generate<T>(gang: Gang, length: number, make: (index: number) => T): Dataset<T> {
    return new Dataset(checkGang("generate", gang), generate(length, make));
  }

  /** Each location takes its share of `items`, which every location has in full. */
  static from<T>(gang: Gang, items: Iterable<T>): Dataset<T> {
    return new Dataset(checkGang("from", gang), fromReplicated(gang, items));
  }

  /** Each location's own `items`, in rank order. */
  static fromLocal<T>(gang: Gang, items: Iterable<T>): Dataset<T> {
    return new Dataset(checkGang("fromLocal", gang), fromLocal(items));
  }

  /** A DArray's elements or a DMatrix's rows, in index order, as they are at this call. */
  static fromContainer<T>(container: DArray<T, unknown>): Dataset<T>;
  /** A DMatrix's rows, each as an array, in index order, as they are at this call. */
  static fromContainer<T>(container: DMatrix<T, unknown>): Dataset<T[]>;
  static fromContainer(container: DArray<unknown, unknown> | DMatrix<unknown, unknown>): Dataset<unknown> {
    const plan = onDemand.containers().fromContainer(container);
    return new Dataset(container.gang, plan);
  }

  /** The lines of files, folders or globs, without their ends. Each location reads its own range of bytes. */
  static readLines(gang: Gang, paths: Paths, options?: TextOptions): Dataset<string> {
    return new Dataset(checkGang("readLines", gang), onDemand.text().readLines(paths, options));
  }

  /** The columns that `schema` names, with its types. A name that the header lacks fails before any row is read. */
  static readCsv<const Columns extends Schema>(
    gang: Gang,
    paths: Paths,
    options: Omit<CsvOptions, "numeric"> & { schema: Columns },
  ): Dataset<RowOf<Columns>>;
  /** Rows as records keyed by the header. What is malformed or ambiguous fails with its file and line. */
  static readCsv<const Numeric extends CsvOptions["numeric"] = undefined>(
    gang: Gang,
    paths: Paths,
    options?: CsvOptions & { numeric?: Numeric },
  ): Dataset<CsvRow<Numeric>>;
  static readCsv(gang: Gang, paths: Paths, options?: CsvOptions): Dataset<unknown> {
    return new Dataset(checkGang("readCsv", gang), onDemand.tables().readCsv(paths, options));
  }

  /** The fields that `schema` names of the record on each line, checked against its types. */
  static readJsonLines<const Columns extends Schema>(
    gang: Gang,
    paths: Paths,
    options: JsonLinesOptions & { schema: Columns },
  ): Dataset<RowOf<Columns>>;
  /** One JSON value a line. They are not checked against `T`. */
  static readJsonLines<T = unknown>(gang: Gang, paths: Paths, options?: JsonLinesOptions): Dataset<T>;
  static readJsonLines(gang: Gang, paths: Paths, options?: JsonLinesOptions): Dataset<unknown> {
    return new Dataset(checkGang("readJsonLines", gang), onDemand.tables().readJsonLines(paths, options));
  }

  /** Records with the named columns of Parquet files, folders or globs. The others are not read. */
  static readParquet<const Name extends string = never, const Columns extends Schema = Record<never, never>>(
    gang: Gang,
    paths: Paths,
    options: { columns?: readonly Name[]; schema?: Columns },
  ): Dataset<ParquetRow<Name, Columns>>;
  /** The rows of Parquet files, folders or globs, as records. They are not checked against `T`. */
  static readParquet<T = Record<string, ParquetValue>>(gang: Gang, paths: Paths, options?: ParquetOptions): Dataset<T>;
  static readParquet(gang: Gang, paths: Paths, options?: ParquetOptions): Dataset<unknown> {
    return new Dataset(checkGang("readParquet", gang), onDemand.parquet().readParquet(paths, options));
  }

  /** What `writeBinary` wrote, on any location count. A damaged file fails; the items are not checked against `T`. */
  static readBinary<T = unknown>(gang: Gang, paths: Paths): Dataset<T> {
    return new Dataset(checkGang("readBinary", gang), onDemand.binary().readBinary(paths));
  }

  /** Raw records of `recordBytes` each. */
  static readRecords(gang: Gang, paths: Paths, recordBytes: number): Dataset<Uint8Array> {
    return new Dataset(checkGang("readRecords", gang), onDemand.binary().readRecords(paths, recordBytes));
  }

  /** Item `i` is `combine` of every input's item `i`. */
  static zip<Items extends unknown[], U>(
    inputs: DatasetsOf<Items>,
    combine: (...items: Items) => U,
    options?: ZipOptions<NoInfer<Items>>,
  ): Dataset<U> {
    const { gang, plans } = together("zip", inputs);
    return new Dataset(gang, zip(plans, combine as () => U, options));
  }

  /** Item `i` is `combine` of every input's `i`-th disjoint window, each of its own size. */
  static zipWindow<Items extends unknown[], U>(
    inputs: DatasetsOf<Items>,
    sizes: readonly number[],
    combine: (...windows: WindowsOf<Items>) => U,
    options?: ZipWindowOptions<NoInfer<Items>>,
  ): Dataset<U> {
    const { gang, plans } = together("zipWindow", inputs);
    return new Dataset(gang, zipWindow(plans, sizes, combine as () => U, options));
  }

  /** Merges sorted datasets into a balanced one. Ties go to the earlier input. Fails if an input is not sorted. */
  static merge<T>(inputs: readonly Dataset<T>[], compare?: (a: T, b: T) => number): Dataset<T> {
    const { gang, plans } = together<T>("merge", inputs);
    return new Dataset(gang, merge(plans, compare));
  }

  #then<U>(plan: Plan<U>): Dataset<U> {
    return new Dataset(this.gang, plan);
  }

  /** Local, and fused with its neighbours into one loop, like `filter` and `flatMap`. */
  map<U>(change: (item: T) => U): Dataset<U> {
    return this.#then(map(this[PLAN], change));
  }

  /** The items that pass a type guard, in their order and with the narrowed type. */
  filter<U extends T>(keeps: (item: T) => item is U): Dataset<U>;
  /** The items for which `keeps` returns a truthy value, in their order. */
  filter(keeps: (item: T) => unknown): Dataset<T>;
  filter(keeps: (item: T) => unknown): Dataset<T> {
    return this.#then(filter(this[PLAN], keeps));
  }

  /** `expand` returns an array, or is a generator, whose items are never all held at once. */
  flatMap<U>(expand: (item: T) => Iterable<U> & object): Dataset<U> {
    return this.#then(flatMap(this[PLAN], expand));
  }

  /** Local. As `map`, in the same order, for a callback that returns a promise. The items are stored first. */
  mapAsync<U>(change: (item: T) => U | PromiseLike<U>, options?: MapAsyncOptions): Dataset<U> {
    return this.#then(mapAsync(this[PLAN], change, options));
  }

  /** Local. Cuts strings into their non-empty tokens, which stay ranges of bytes until a callback needs strings. */
  tokenize(this: Dataset<string>, options?: TokenizeOptions): Dataset<string> {
    return this.#then(tokenize(this[PLAN], options));
  }

  /** Keeps each item with `probability`. Local, but a seed needs the items' positions, and so stores them first. */
  bernoulliSample(probability: number, options?: SampleOptions): Dataset<T> {
    return this.#then(bernoulliSample(this.gang, this[PLAN], probability, options));
  }

  /** Local. On each location, these items and then each other dataset's. */
  union<U = T>(...others: Dataset<U>[]): Dataset<T | U> {
    return this.#then(union(together<T | U>("union", [this, ...others]).plans));
  }

  /** Local. The same items. Ends the fused loop, and gives a dataset that can be kept or disposed on its own. */
  collapse(): Dataset<T> {
    return this.#then(passThrough("collapse", this[PLAN]));
  }

  /** The same items, stored when they are first computed and until `dispose`. */
  cache(): Dataset<T> {
    return this.#then(passThrough("cache", this[PLAN])).keep();
  }

  /**
   * One item for each key, in no promised order: the fold of that key's items in the dataset's order, so `reduce`
   * need only be associative. It may return an item with another key.
   */
  reduceByKey<Key>(key: (item: T) => Key, reduce: (a: T, b: T) => T, options?: ReduceOptions<Key>): Dataset<T> {
    return this.#then(reduceByKey(this[PLAN], key, reduce, options));
  }

  /** As `reduceByKey`, for `[key, value]` pairs. `reduce` gets the values. */
  reducePair<Key, Value>(
    this: Dataset<readonly [Key, Value]>,
    reduce: (a: Widened<Value>, b: Widened<Value>) => Widened<Value>,
    options?: ReduceOptions<Key>,
  ): Dataset<[Key, Widened<Value>]> {
    return this.#then(reducePair(this[PLAN], reduce, options));
  }

  /** `[item, count]` for each distinct item, in no promised order. After `tokenize` it makes no string per token. */
  countByValue(options?: ReduceOptions<T>): Dataset<[T, number]> {
    return this.#then(countByValue(this[PLAN], options));
  }

  /** The first of each set of equal items, in no promised order. Items compare as keys do. */
  distinct(options?: ReduceOptions<T>): Dataset<T> {
    return this.#then(distinct(this[PLAN], options));
  }

  /**
   * One record for each combination of values in the columns `by`, in no promised order: those values, and the
   * `results` for its rows. Aggregators pass over null, undefined and NaN. With no columns, one record for all rows.
   */
  aggregate<Key extends keyof T & string, Results extends Record<string, Aggregator<T, unknown>>>(
    by: readonly Key[],
    results: Results,
  ): Dataset<Aggregated<T, Key, Results>> {
    return this.#then(aggregate(this[PLAN], by, results));
  }

  /** A balanced dataset whose item `i` is the fold, in order, of the items with index `i`. */
  reduceToIndex(index: (item: T) => number, reduce: (a: T, b: T) => T, options: ReduceToIndexOptions<T>): Dataset<T> {
    return this.#then(reduceToIndex(this[PLAN], index, reduce, options));
  }

  /** One item for each key, in no promised order. Every item travels, so prefer `reduceByKey` where it will do. */
  groupByKey<Key, U>(
    key: (item: T) => Key,
    combine: (items: Group<T>, key: Key) => U,
    options?: GroupOptions<Key>,
  ): Dataset<U> {
    return this.#then(groupByKey(this[PLAN], key, combine, options));
  }

  /** A balanced dataset whose item `i` is `combine` of the items with index `i`. */
  groupToIndex<U, Neutral = U>(
    index: (item: T) => number,
    combine: (items: Group<T>, index: number) => U,
    options: ToIndexOptions<Neutral>,
  ): Dataset<U | Neutral> {
    return this.#then(groupToIndex<T, U | Neutral>(this[PLAN], index, combine, options));
  }

  /** `join` of every pair of items with equal keys, in no promised order. */
  innerJoin<Other, Key, U>(
    other: Dataset<Other>,
    key: (item: T) => Key,
    otherKey: (item: Other) => Key,
    join: (item: T, other: Other) => U,
    options?: GroupOptions<Key>,
  ): Dataset<U> {
    return this.#then(
      joinPlan("innerJoin", together("innerJoin", [this, other]).plans, [key, otherKey], join, options),
    );
  }

  /** As `innerJoin`, and also `join(item, undefined)` for each of these items that has no partner. */
  leftJoin<Other, Key, U>(
    other: Dataset<Other>,
    key: (item: T) => Key,
    otherKey: (item: Other) => Key,
    join: (item: T, other: Other | undefined) => U,
    options?: GroupOptions<Key>,
  ): Dataset<U> {
    return this.#then(joinPlan("leftJoin", together("leftJoin", [this, other]).plans, [key, otherKey], join, options));
  }

  /** The full outer join: as `leftJoin`, and also `join(undefined, other)` for each other item that has no partner. */
  fullJoin<Other, Key, U>(
    other: Dataset<Other>,
    key: (item: T) => Key,
    otherKey: (item: Other) => Key,
    join: (item: T | undefined, other: Other | undefined) => U,
    options?: GroupOptions<Key>,
  ): Dataset<U> {
    return this.#then(joinPlan("fullJoin", together("fullJoin", [this, other]).plans, [key, otherKey], join, options));
  }

  /** A stable sort, by default in the natural order. Locations get about equal shares, even of equal items. */
  sort(compare?: (a: T, b: T) => number, options?: SortOptions<T>): Dataset<T> {
    return this.#then(sort(this[PLAN], compare, options));
  }

  /** A stable sort in the natural order of the keys. Faster than a comparator for numbers and strings. */
  sortBy(key: (item: T) => unknown, options?: SortByOptions): Dataset<T> {
    return this.#then(sortBy(this[PLAN], key, options));
  }

  /** These items and then each other dataset's, balanced. */
  concat<U = T>(...others: Dataset<U>[]): Dataset<T | U> {
    return this.#then(concat("concat", together<T | U>("concat", [this, ...others]).plans));
  }

  /** The same items in the same order, an equal number on each location. */
  rebalance(): Dataset<T> {
    return this.#then(concat("rebalance", [this[PLAN]]));
  }

  /** `combine` of each item and its position. No item moves. */
  zipWithIndex<U>(combine: (item: T, index: number) => U): Dataset<U> {
    return this.#then(zipWithIndex(this[PLAN], combine));
  }

  /** Item `i` is the fold of `initial`, if given, and items 0 to `i`. `add` is `+` by default, and must be associative. */
  prefixSum(add?: (a: T, b: T) => T, initial?: T): Dataset<T> {
    return this.#then(prefixSum(this[PLAN], false, add, initial));
  }

  /** Item `i` is the fold of `initial` and the items before `i`. With the default `+`, `initial` is zero by default. */
  exclusivePrefixSum(add?: (a: T, b: T) => T, initial?: T): Dataset<T> {
    return this.#then(prefixSum(this[PLAN], true, add, initial));
  }

  /** `combine` of every `size` consecutive items, and the position of the first. A window must fit in memory. */
  window<U>(size: number, combine: (items: T[], index: number) => U, options?: WindowOptions): Dataset<U> {
    return this.#then(window("window", this[PLAN], size, combine, options));
  }

  /** As `window`, with any number of results from each. */
  flatWindow<U>(
    size: number,
    expand: (items: T[], index: number) => Iterable<U> & object,
    options?: WindowOptions,
  ): Dataset<U> {
    const windows = window("flatWindow", this[PLAN], size, expand, options);
    return this.#then(flatMap(windows, (results) => results));
  }

  /** `count` items, or all if there are fewer, chosen uniformly without replacement. They keep their order. */
  sample(count: number, options?: SampleOptions): Dataset<T> {
    return this.#then(sample(this.gang, this[PLAN], count, options));
  }
}

function together<T>(call: string, inputs: readonly unknown[]): { gang: Gang; plans: Plan<T>[] } {
  if (!Array.isArray(inputs) || inputs.length === 0) {
    throw new ArgumentError(`${call}: give an array of one or more datasets; got ${show(inputs)}`);
  }
  const { gang } = (inputs[0] ?? {}) as Dataset<T>;
  const plans = inputs.map((input) => {
    if (!(input instanceof Dataset)) throw new ArgumentError(`${call}: expected a dataset; got ${show(input)}`);
    if (input.gang !== gang) throw new ArgumentError(`${call}: the datasets must belong to the same gang`);
    return input[PLAN];
  });
  return { gang, plans };
}
