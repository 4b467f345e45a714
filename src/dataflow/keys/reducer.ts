import { specialise } from "../../../actors/base/specialise";
import { type Batch, footprint, itemsOf, pack, pairBlock } from "../../formats/columns";
import { batchLength } from "../storage/batching";
import type { Budget } from "../storage/budget";
import type { Keying, KeyTable } from "./keying";

export type Reduce<T> = (a: T, b: T) => T;

/** Entries that are weighed after each batch. */
const SAMPLES = 4;
/** A table is emptied after counting this many keys, so that no count passes 32 bits. */
const MAX_COUNTED = 2 ** 30;

/** Folds the values of equal keys, in the order given, and knows when it has outgrown its share of memory. */
export class Reducer {
  readonly #budget: Budget;
  readonly #keying: Keying;
  readonly #reduce: Reduce<unknown>;
  readonly #fold: typeof foldByIds;
  #table: KeyTable | undefined;
  #values: unknown[] = [];
  /** In place of the values, when keys come without any. */
  #counts = new Int32Array(0);
  #counted = 0;
  #entryBytes = 0;
  #turn = 0;

  constructor(budget: Budget, keying: Keying, reduce: Reduce<unknown>) {
    this.#budget = budget;
    this.#keying = keying;
    this.#reduce = reduce;
    this.#fold = specialise(foldByIds, reduce);
  }

  /** A single key cannot be split up, however large its value grows. */
  get isFull(): boolean {
    if (this.#counted > MAX_COUNTED) return true;
    return this.#size > 1 && this.#bytes > this.#budget.workingBytes / this.#budget.openTables;
  }

  get #size(): number {
    return this.#table?.keys.length ?? 0;
  }

  get #bytes(): number {
    return (this.#table?.byteLength ?? 0) + this.#size * this.#entryBytes;
  }

  /** Without `values`, which must then always be left out, it counts the keys. */
  add(keys: Batch, values?: Batch): void {
    if (this.#table === undefined) {
      this.#table = this.#keying.table();
      this.#budget.openTables++;
    }
    const ids = this.#table.idsOf(keys);
    if (values === undefined) this.#count(ids);
    else this.#fold(ids, itemsOf(values), this.#values, this.#reduce);
    this.#weigh(this.#table.keys);
  }

  /** Empties the table, as batches of `[key, value]` pairs. */
  *drain(): Generator<Batch> {
    const keys = this.#table?.keys ?? [];
    const values = this.#counted > 0 ? [...this.#counts.subarray(0, keys.length)] : this.#values;
    const bytes = this.#bytes;
    this.dispose();
    for (let from = 0; from < keys.length; ) {
      const to = Math.min(keys.length, from + batchLength([keys[from], values[from]], this.#budget.blockBytes));
      yield pairBlock(pack(keys.slice(from, to)), pack(values.slice(from, to)));
      from = to;
    }
    this.#budget.collector.released(bytes);
  }

  dispose(): void {
    if (this.#table !== undefined) this.#budget.openTables--;
    this.#table = undefined;
    this.#values = [];
    this.#counts = new Int32Array(0);
    this.#counted = 0;
  }

  #count(ids: Int32Array): void {
    if (this.#counts.length < this.#size) {
      const larger = new Int32Array(2 * this.#size);
      larger.set(this.#counts);
      this.#counts = larger;
    }
    const counts = this.#counts;
    for (let i = 0; i < ids.length; i++) counts[ids[i]!]!++;
    this.#counted += ids.length;
  }

  /** Values can grow as they are reduced, so this is a running mean over entries spread by the golden ratio. */
  #weigh(keys: readonly unknown[]): void {
    for (let sample = 0; sample < SAMPLES; sample++) {
      const id = Math.floor(((++this.#turn * 0.6180339887) % 1) * keys.length);
      const bytes = footprint(keys[id]) + footprint(this.#values[id]);
      this.#entryBytes += (bytes - this.#entryBytes) / Math.min(this.#turn, 8 * SAMPLES);
    }
  }
}

function foldByIds(ids: Int32Array, values: ArrayLike<unknown>, totals: unknown[], reduce: Reduce<unknown>): void {
  for (let i = 0; i < ids.length; i++) {
    const id = ids[i]!;
    if (id < totals.length) totals[id] = reduce(totals[id], values[i]);
    else totals.push(values[i]);
  }
}
