/** Entry i has the value `values[i]` in row `rows[i]` and column `cols[i]`. */
export interface EntryBlock {
  readonly rows: Int32Array;
  readonly cols: Int32Array;
  readonly values: Float64Array;
}

const FIRST_BLOCK = 64;

function blockOf(length: number): EntryBlock {
  return { rows: new Int32Array(length), cols: new Int32Array(length), values: new Float64Array(length) };
}

/** A queue of entries, in blocks, so that growing copies nothing. */
export class EntryList {
  length = 0;
  readonly #largestBlock: number;
  readonly #full: EntryBlock[] = [];
  #last = blockOf(0);
  #filled = 0;

  constructor(largestBlock: number) {
    this.#largestBlock = largestBlock;
  }

  push(row: number, col: number, value: number): void {
    if (this.#filled === this.#last.rows.length) {
      if (this.#filled > 0) this.#full.push(this.#last);
      this.#last = blockOf(Math.min(this.#largestBlock, Math.max(FIRST_BLOCK, 4 * this.#filled)));
      this.#filled = 0;
    }
    const { rows, cols, values } = this.#last;
    const at = this.#filled++;
    rows[at] = row;
    cols[at] = col;
    values[at] = value;
    this.length++;
  }

  /** Removes the oldest block. The list must not be empty. */
  shift(): EntryBlock {
    let block = this.#full.shift();
    if (block === undefined) {
      const [{ rows, cols, values }, end] = [this.#last, this.#filled];
      block = { rows: rows.subarray(0, end), cols: cols.subarray(0, end), values: values.subarray(0, end) };
      this.#last = blockOf(0);
      this.#filled = 0;
    }
    this.length -= block.rows.length;
    return block;
  }
}
