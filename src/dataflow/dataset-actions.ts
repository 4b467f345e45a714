import { checkInteger, checkOptions, show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { Gang } from "../../actors/gang/gang";
import type { Storable, TypeOption, TypeOptions } from "../containers/core/typing";
import type { ArrayOf } from "../containers/darray";
import type { MatrixOf } from "../containers/dmatrix";
import { orderedKeys } from "../formats/csv/column-order";
import type { Path } from "../formats/list-files";
import { allReduce, type ExtremeOptions, extreme, size, sum } from "./actions/fold";
import { execute, forEach, gather, listing, toLocal } from "./actions/gather";
import { type HyperLogLogOptions, hyperLogLog } from "./actions/hyper-log-log";
import { type PrintTableOptions, tableText } from "./actions/table-text";
import { take } from "./actions/take";
import { evenShare } from "./actions/to-containers";
import { topBy } from "./actions/top-by";
import type { WriteCsvOptions } from "./actions/write-csv";
import type { WriteParquetOptions } from "./actions/write-parquet";
import { type Fields, fieldsRead, NO_FIELDS } from "./callbacks/fields";
import { Plan, type Start } from "./engine/plan";
import { schedulerOf } from "./engine/scheduler";
import type { WriteOptions } from "./files/output";
import { onDemand } from "./on-demand";

export const PLAN = Symbol("plan");

/**
 * The calls that make a dataset run, and those that say how long its items last. All locations must make them, in
 * the same order. Actions started before the next `await` share one pass, and succeed or fail together; a failure
 * on any location rejects them on all.
 */
export abstract class DatasetActions<T> implements Disposable {
  readonly gang: Gang;
  /** @internal */
  readonly [PLAN]: Plan<T>;

  /** @internal Datasets come from static methods such as `generate`. */
  constructor(gang: Gang, plan: Plan<T>) {
    if (!(plan instanceof Plan))
      throw new ArgumentError("make a dataset with a source such as Dataset.from, not with new");
    this.gang = gang;
    this[PLAN] = plan;
  }

  #run<Result>(name: string, start: Start<Result>, reads?: () => Fields): Promise<Result> {
    return schedulerOf(this.gang).submit(this.gang, { name, input: this[PLAN], start, reads });
  }

  /**
   * Stores the items when they are next computed, on disk past the memory budget, for `times` further jobs to read;
   * by default, until `dispose`. Without this, every job computes all that it needs from the sources.
   */
  keep(times = Infinity): this {
    if (times !== Infinity) checkInteger("keep: times", times, 1);
    const plan = this[PLAN];
    schedulerOf(this.gang).beforeNextJob(() => {
      plan.keeps += times;
    });
    return this;
  }

  /** Computes the items now and keeps them. */
  async execute(): Promise<this> {
    const plan = this[PLAN];
    schedulerOf(this.gang).beforeNextJob(() => {
      plan.keeps ||= Infinity;
    });
    await this.#run("execute", execute);
    return this;
  }

  /** Frees the kept items once the actions started so far are done. Later jobs that need this dataset fail. */
  dispose(): void {
    const plan = this[PLAN];
    schedulerOf(this.gang).afterStartedJobs(() => {
      plan.disposed = true;
      plan.release();
      plan.forgetLineage();
    });
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** The number of items. */
  async size(): Promise<number> {
    return this.#run("size", size, () => NO_FIELDS);
  }

  /** All items in order, on every location. They must fit its memory. */
  async allGather(): Promise<T[]> {
    return (await this.#run("allGather", gather<T>(undefined)))!;
  }

  /** All items in order on `root` (0 by default), and `undefined` elsewhere. */
  async gather(options?: { root?: number }): Promise<T[] | undefined> {
    checkOptions("gather", options, ["root"]);
    return this.#run("gather", gather<T>(checkInteger("gather: root", options?.root ?? 0, 0, this.gang.size - 1)));
  }

  /** The first `count` items, on every location. Each location stops reading once it has that many. */
  async take(count: number): Promise<T[]> {
    return this.#run("take", take<T>("take", count));
  }

  /** The `count` items with the greatest keys, greatest first, on every location. Missing keys and NaN come last. */
  async topBy(count: number, key: (item: T) => unknown): Promise<T[]> {
    return this.#run("topBy", topBy(count, key));
  }

  /** This location's items, in order. */
  async toLocal(): Promise<T[]> {
    return this.#run("toLocal", toLocal<T>());
  }

  /**
   * Calls `visit` on each item, in order, at the location that has it. Nothing is awaited, so a promise as a result is
   * an error, unless it is that of a remote call or of a container's `set`, which `fence` waits for.
   */
  async forEach(visit: (item: T) => unknown): Promise<void> {
    return this.#run("forEach", forEach(visit), () => fieldsRead(visit));
  }

  /** Prints the items once, a line each, under `label` if there is one. */
  async print(label?: string): Promise<void> {
    if (label !== undefined && typeof label !== "string") {
      throw new ArgumentError(`print: the label must be a string; got ${show(label)}`);
    }
    const lines = listing((await this.#run("print", gather<T>(0))) ?? [], label);
    if (lines.length > 0) this.gang.print(lines.join("\n"));
  }

  /** Prints the first rows once, in aligned columns, with long text and fractions cut short. It reads as `take` does. */
  async printTable(options?: PrintTableOptions): Promise<void> {
    checkOptions("printTable", options, ["rows"]);
    const rows = checkInteger("printTable: rows", options?.rows ?? 20, 1, Number.MAX_SAFE_INTEGER - 1);
    const items = await this.#run("printTable", take<T>("printTable", rows + 1));
    if (this.gang.rank === 0) this.gang.print(tableText(items, rows, (row) => orderedKeys(this.gang, row)));
  }

  /** Folds `initial`, if given, and all items in order; `reduce` must be associative. Fails if there is neither. */
  async allReduce(reduce: (a: T, b: T) => T, initial?: T): Promise<T> {
    return this.#run("allReduce", allReduce("allReduce", reduce, initial));
  }

  /** The sum of `initial` and all items; 0 if there is neither. */
  sum(this: DatasetActions<number>, initial?: number): Promise<number>;
  /** The exact sum of `initial` and all items, which are bigints. */
  sum(this: DatasetActions<bigint>, initial: bigint): Promise<bigint>;
  async sum(initial?: unknown): Promise<unknown> {
    return this.#run("sum", sum(initial));
  }

  /** The first of the least items. Fails on an empty dataset without `initial`. */
  async min(options?: ExtremeOptions<T>): Promise<T> {
    return this.#run("min", extreme("min", options));
  }

  /** The first of the greatest items. Fails on an empty dataset without `initial`. */
  async max(options?: ExtremeOptions<T>): Promise<T> {
    return this.#run("max", extreme("max", options));
  }

  /** An estimate of the number of distinct items, which compare as keys do. The same on any location count. */
  async hyperLogLog(options?: HyperLogLogOptions): Promise<number> {
    return this.#run("hyperLogLog", hyperLogLog(options));
  }

  /** A balanced array of the items. Await it before the next collective call on the gang. */
  async toDArray<U extends T & Storable<K>, K extends TypeOption = undefined>(
    this: DatasetActions<U>,
    options?: TypeOptions<K>,
  ): Promise<ArrayOf<U, K>> {
    checkOptions("toDArray", options, ["type"]);
    const { items, start, total } = await this.#run("toDArray", evenShare<U>({ areRows: false }));
    return onDemand.darray().DArray.generate<U, K>(this.gang, total, (index) => items[index - start]!, options);
  }

  /** A matrix, distributed by row, whose rows are the items. Await it before the next collective call on the gang. */
  async toDMatrix<U extends Storable<K>, K extends TypeOption = undefined>(
    this: DatasetActions<ArrayLike<U>>,
    options?: TypeOptions<K>,
  ): Promise<MatrixOf<U, K>> {
    checkOptions("toDMatrix", options, ["type"]);
    const { items, start, total, width } = await this.#run("toDMatrix", evenShare<ArrayLike<U>>({ areRows: true }));
    return onDemand
      .dmatrix()
      .DMatrix.generate<U, K>(this.gang, total, width, (row, col) => items[row - start]![col]!, options);
  }

  /**
   * Writes each string and a line feed, in UTF-8. Like every writer, it makes one file, or numbered ones if the name
   * has a `*`; packs names that end in `.gz` or `.zst`; gives files their names only when all are complete; and resolves to those.
   */
  async writeLines(this: DatasetActions<string>, path: Path, options?: WriteOptions): Promise<string[]> {
    return this.#run("writeLines", onDemand.write().writeLines(path, options));
  }

  /** Writes records or arrays as rows. Text that a spreadsheet would run as a formula gets a `'` in front. */
  async writeCsv(this: DatasetActions<object>, path: Path, options?: WriteCsvOptions): Promise<string[]> {
    return this.#run("writeCsv", onDemand.writeCsv().writeCsv(path, options));
  }

  /** Writes each item as one line of JSON. */
  async writeJsonLines(path: Path, options?: WriteOptions): Promise<string[]> {
    return this.#run("writeJsonLines", onDemand.write().writeJsonLines(path, options));
  }

  /** Writes records as Parquet. Each field becomes a column of the one type that holds all its values. */
  async writeParquet(this: DatasetActions<object>, path: Path, options?: WriteParquetOptions): Promise<string[]> {
    return this.#run("writeParquet", onDemand.writeParquet().writeParquet(path, options));
  }

  /** Writes any items that can be sent, with a version and checksums, for `readBinary` on any location count. */
  async writeBinary(path: Path, options?: WriteOptions): Promise<string[]> {
    return this.#run("writeBinary", onDemand.write().writeBinary(path, options));
  }

  /** Writes the items' bytes one after another, with nothing around them. */
  async writeRecords(this: DatasetActions<Uint8Array>, path: Path, options?: WriteOptions): Promise<string[]> {
    return this.#run("writeRecords", onDemand.write().writeRecords(path, options));
  }
}
