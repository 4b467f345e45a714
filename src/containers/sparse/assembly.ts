import { LimitError } from "../../../actors/base/errors";
import { onHugePagesIfLong } from "../../../actors/base/machine/pages";
import { type EntryBlock, EntryList } from "./entry-list";
import { free } from "./memory";
import { sortRow } from "./sort-row";

/** The entries of local row r are `offsets[r]..offsets[r + 1]`, by ascending global column, with no column twice. */
export interface SortedRows {
  readonly offsets: Int32Array;
  readonly cols: Int32Array;
  readonly values: Float64Array;
}

/** The largest typed array has 4 GiB. */
const MOST_ENTRIES = 2 ** 29;
const BLOCK = 2 ** 16;
const FIRST_MERGE = 2 ** 20;

/** Collects the entries of one location's rows, in any order, and adds up those that repeat. */
export class Assembly {
  readonly #waiting = new EntryList(BLOCK);
  #merged: SortedRows;
  #mergeAt: number;

  constructor(rowCount: number) {
    this.#merged = { offsets: new Int32Array(rowCount + 1), cols: new Int32Array(0), values: new Float64Array(0) };
    this.#mergeAt = Math.max(FIRST_MERGE, rowCount);
  }

  add(localRow: number, col: number, value: number): void {
    this.#waiting.push(localRow, col, value);
    if (this.#waiting.length >= this.#mergeAt) this.finish();
  }

  /** Merges the entries that wait into the rows. The arrays may be longer than the entries that they hold. */
  finish(): SortedRows {
    const old = this.#merged;
    const total = old.offsets.at(-1)! + this.#waiting.length;
    if (total > MOST_ENTRIES) {
      throw new LimitError(`one location can hold ${MOST_ENTRIES} entries of a sparse matrix; use more locations`);
    }
    if (this.#waiting.length === 0) return old;
    const blocks: EntryBlock[] = [];
    while (this.#waiting.length > 0) blocks.push(this.#waiting.shift());

    const rows = widened(old, blocks, total);
    const next = old.offsets.map((start, row) => rows.offsets[row]! + ((old.offsets[row + 1] ?? start) - start));
    free(old.cols, old.values);
    for (const block of blocks) {
      place(block, next, rows);
      free(block.rows, block.cols, block.values);
    }
    const kept = joinRepeats(rows);
    this.#merged = rows;
    // Where entries repeat, as in finite elements, frequent merges keep the memory in step with the distinct ones.
    this.#mergeAt = Math.max(FIRST_MERGE, next.length, kept < 0.98 * total ? kept / 3 : 3 * kept);
    return rows;
  }
}

/** The same rows, with room after each for its entries in `blocks`. */
function widened(old: SortedRows, blocks: readonly EntryBlock[], total: number): SortedRows {
  const offsets = new Int32Array(old.offsets.length);
  for (const { rows } of blocks) countRows(rows, offsets);
  const [cols, values] = [onHugePagesIfLong(new Int32Array(total)), onHugePagesIfLong(new Float64Array(total))];
  for (let row = 0; row + 1 < offsets.length; row++) {
    let at = offsets[row]!;
    for (let k = old.offsets[row]!, end = old.offsets[row + 1]!; k < end; k++, at++) {
      cols[at] = old.cols[k]!;
      values[at] = old.values[k]!;
    }
    offsets[row + 1]! += at;
  }
  return { offsets, cols, values };
}

function countRows(rows: Int32Array, counts: Int32Array): void {
  for (let i = 0; i < rows.length; i++) counts[rows[i]! + 1]!++;
}

function place({ rows, cols, values }: EntryBlock, next: Int32Array, into: SortedRows): void {
  for (let i = 0; i < rows.length; i++) {
    const at = next[rows[i]!]!++;
    into.cols[at] = cols[i]!;
    into.values[at] = values[i]!;
  }
}

/** Sorts each row, adds up its repeats, and closes the gaps. Returns the number of entries left. */
function joinRepeats({ offsets, cols, values }: SortedRows): number {
  let kept = 0;
  for (let row = 0, from = 0; row + 1 < offsets.length; row++) {
    const to = offsets[row + 1]!;
    sortRow(cols, values, from, to);
    for (let previous = -1; from < to; from++) {
      if (cols[from] === previous) values[kept - 1]! += values[from]!;
      else {
        previous = cols[from]!;
        cols[kept] = previous;
        values[kept++] = values[from]!;
      }
    }
    offsets[row + 1] = kept;
  }
  return kept;
}
