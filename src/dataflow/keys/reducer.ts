import {
  type Batch,
  bytesOfBatch,
  concatBatches,
  decoded,
  footprint,
  itemAt,
  pairBlock,
  rangeOf,
  select,
} from "../../formats/columns";
import type { Budget } from "../storage/budget";
import type { Keying } from "./keying";
import type { Totals } from "./totals";
import { firstPlaces, type KeyTable } from "./value-table";

/** How many totals have their size measured after each batch. */
const SAMPLES = 4;
/** The bytes that a batch of new keys takes besides its items. */
const BATCH_BYTES = 256;
const FUTILE_SHARE = 0.7;
const MAX_BATCH_PAIRS = 16_384;

/** Folds the values of equal keys, in the order given, and knows how much memory that takes. */
export class Reducer {
  readonly #budget: Budget;
  readonly #keying: Keying;
  readonly #newTotals: () => Totals;
  #open: { table: KeyTable; totals: Totals } | undefined;
  /** The first of each set of equal keys, by id. */
  #keys: Batch[] = [];
  #keyBytes = 0;
  #totalBytes = 0;
  #turn = 0;
  #added = 0;

  constructor(budget: Budget, keying: Keying, newTotals: () => Totals) {
    this.#budget = budget;
    this.#keying = keying;
    this.#newTotals = newTotals;
  }

  /** Whether it has outgrown one of `shares` parts of the working memory. A single key cannot be split up. */
  exceeds(shares: number): boolean {
    return this.size > 1 && this.#bytes > this.#budget.workingBytes / shares;
  }

  /**
   * Whether few keys have repeated since it was last emptied. A large table then costs cache misses and saves little.
   */
  get isFutile(): boolean {
    return this.size > FUTILE_SHARE * this.#added;
  }

  get size(): number {
    return this.#open?.table.size ?? 0;
  }

  get #bytes(): number {
    const { size = 0, byteLength = 0 } = this.#open?.table ?? {};
    return byteLength + this.#keyBytes + size * this.#totalBytes;
  }

  add(given: Batch, values: Batch): void {
    if (this.#open === undefined) {
      this.#open = { table: this.#keying.table(), totals: this.#newTotals() };
      this.#budget.openTables++;
    }
    const { table, totals } = this.#open;
    const keys = this.#keying.prepare(decoded(given));
    this.#added += keys.length;
    const known = table.size;
    const ids = table.idsOf(keys);
    if (table.size > known) {
      const fresh = select(keys, firstPlaces(ids, known, table.size));
      this.#keys.push(fresh);
      this.#keyBytes += bytesOfBatch(fresh) + BATCH_BYTES;
    }
    totals.add(ids, table.size, values);
    // Totals can grow, so keep a running mean of their size. Steps of the golden ratio spread the samples evenly over
    // the ids.
    for (let sample = 0; sample < SAMPLES; sample++) {
      const id = Math.floor(((++this.#turn * 0.6180339887) % 1) * table.size);
      this.#totalBytes += (totals.bytesAt(id) - this.#totalBytes) / Math.min(this.#turn, 8 * SAMPLES);
    }
  }

  /** Empties the table, as batches of `[key, total]` pairs. */
  *drain(): Generator<Batch> {
    const totals = this.#open?.totals;
    const parts = this.#keys;
    const bytes = this.#bytes;
    this.dispose();
    let first = 0;
    for (const keys of inRuns(parts)) {
      for (let from = 0; from < keys.length; ) {
        const pairBytes = footprint(itemAt(keys, from)) + totals!.bytesAt(first + from);
        const to = Math.min(
          keys.length,
          from + Math.ceil(Math.min(MAX_BATCH_PAIRS, this.#budget.blockBytes / pairBytes)),
        );
        yield pairBlock(rangeOf(keys, from, to), totals!.range(first + from, first + to));
        from = to;
      }
      first += keys.length;
    }
    this.#budget.collector.released(bytes);
  }

  dispose(): void {
    if (this.#open !== undefined) this.#budget.openTables--;
    this.#open = undefined;
    this.#keys = [];
    this.#keyBytes = this.#added = 0;
  }
}

/** Empties `parts`, and yields them joined into batches of a good size. */
function* inRuns(parts: Batch[]): Generator<Batch> {
  parts.reverse();
  while (parts.length > 0) {
    const run = [parts.pop()!];
    for (let length = run[0]!.length; length + (parts.at(-1)?.length ?? Infinity) <= MAX_BATCH_PAIRS; ) {
      length += parts.at(-1)!.length;
      run.push(parts.pop()!);
    }
    yield concatBatches(run);
  }
}
