import { allocateBytes, bufferOf, encodeStrings, type Slices } from "../../../kernels/slices";
import { type Batch, isBlock, type SliceBlock } from "../block";
import { bytesOfBatch } from "../footprint";
import { packAlike } from "../pack";
import { arrayOf } from "../unpack";
import { CELL_BYTES, nativeCsvWriter } from "./csv-native";

type Native = NonNullable<ReturnType<typeof nativeCsvWriter>>;

/** A column as it is to be written. */
interface Cells extends Slices {
  /** Which cell each row has, if not its own. */
  readonly codes?: Int32Array;
  readonly missing?: Uint8Array;
}

const LINE_FEED = 10;
/** Spare bytes after a buffer, since the C copies whole words and may run past the end. */
const SLACK = 64;

/**
 * Writes columns as rows of CSV, in C. Text that may need special care goes to `lineOf`, the general formatter, so the
 * output is always the same as that would give.
 */
export class CsvColumnWriter {
  readonly #delimiter: string;
  readonly #lineOf: (values: ArrayLike<unknown>) => string;
  /** Used again for each batch, by column. */
  readonly #spaces: Slices[] = [];

  constructor(delimiter: string, lineOf: (values: ArrayLike<unknown>) => string) {
    this.#delimiter = delimiter;
    this.#lineOf = lineOf;
  }

  /** Undefined if the rows are left to the general formatter. */
  write(rows: number, columns: readonly Batch[]): Uint8Array | undefined {
    const native = nativeCsvWriter(columns.reduce((sum, column) => sum + bytesOfBatch(column), 0));
    if (native === undefined || columns.length === 0 || !",;|\t".includes(this.#delimiter)) return undefined;
    const [cursors, ends] = [new Int32Array(rows), new Int32Array(rows)];
    const all: Cells[] = [];
    for (const [index, column] of columns.entries()) {
      const cells = this.#cellsOf(native, column, index);
      if (cells === undefined || (this.#delimiter === "\t" && hasQuotes(cells))) return undefined;
      native.measure(cells.bounds, cells.codes ?? null, cells.missing ?? null, rows, cursors);
      all.push(cells);
    }
    const length = native.lay_out(cursors, ends, rows, columns.length);
    if (length < 0 || length >= 2 ** 31) return undefined;
    const text = allocateBytes(length);
    for (const [index, { bytes, bounds, codes = null, missing = null }] of all.entries()) {
      const after = index === all.length - 1 ? LINE_FEED : this.#delimiter.charCodeAt(0);
      native.append(bytes, bytes.length, bounds, codes, missing, rows, after, cursors, ends, text);
    }
    return text;
  }

  #cellsOf(native: Native, given: Batch, index: number): Cells | undefined {
    const column = isBlock(given) ? given : packAlike(given);
    switch (column?.kind) {
      case "nullable": {
        const cells = this.#cellsOf(native, column.inner, index);
        return cells && !cells.missing ? { ...cells, missing: column.missing } : undefined;
      }
      case "dictionary":
        return { ...this.#strings(native, column.entries, index), codes: column.codes };
      case "text":
        return this.#strings(native, column, index);
      case "booleans":
        return { ...encodeStrings(["false", "true"])!, codes: new Int32Array(column.values) };
      case "numbers":
      case "bigints":
      case "dates": {
        const space = this.#space(index, CELL_BYTES * column.length, column.length);
        if (native[column.kind](column.values, column.length, space.bytes, space.bounds)) return space;
        break;
      }
    }
    return encodeStrings(arrayOf(given).map((value) => this.#cellOf(value)));
  }

  #strings(native: Native, { bytes, bounds, length }: SliceBlock, index: number): Cells {
    // Strings that the C cannot handle are formatted again and appended after the rest, so leave room for both copies.
    const space = this.#space(index, 4 * bytes.length + 6 * length, length);
    const odd = new Int32Array(length);
    const delimiter = this.#delimiter.charCodeAt(0);
    const count = native.strings(bytes, bytes.length, bounds, length, delimiter, space.bytes, space.bounds, odd);
    let filled = space.bounds.at(-1)!;
    for (const row of odd.subarray(0, count)) {
      const cell = this.#cellOf(bufferOf(bytes).toString("utf8", bounds[2 * row], bounds[2 * row + 1]));
      space.bounds[2 * row] = filled;
      filled += bufferOf(space.bytes).write(cell, filled);
      space.bounds[2 * row + 1] = filled;
    }
    return space;
  }

  #cellOf(value: unknown): string {
    return value === "" || value === null || value === undefined ? "" : this.#lineOf([value]).slice(0, -1);
  }

  #space(index: number, bytes: number, cells: number): Slices {
    const old = this.#spaces[index];
    if (old === undefined || old.bytes.length < bytes + SLACK || old.bounds.length < 2 * cells) {
      this.#spaces[index] = { bytes: allocateBytes(bytes + (bytes >> 2) + SLACK), bounds: new Int32Array(3 * cells) };
    }
    const space = this.#spaces[index]!;
    return { bytes: space.bytes, bounds: space.bounds.subarray(0, 2 * cells) };
  }
}

/** In a file with tabs, a quoted field can change how the others of its row are written. */
function hasQuotes({ bytes, bounds }: Cells): boolean {
  for (let i = 0; i < bounds.length; i += 2) if (bounds[i]! < bounds[i + 1]! && bytes[bounds[i]!] === 34) return true;
  return false;
}
