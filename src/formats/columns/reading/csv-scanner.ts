import { Scratch } from "../../../kernels/allocate";
import { allocateBytes, decodeStrings } from "../../../kernels/slices";
import { isNumberLike } from "../../csv/cells";
import type { CsvCursor } from "../../csv/cursor";
import type { Notation } from "../../csv/decimal";
import { isPlain } from "../../csv/syntax";
import { FormatError } from "../../errors";
import {
  type Batch,
  bigintBlock,
  booleanBlock,
  dateBlock,
  dictionaryBlock,
  numberBlock,
  type SliceBlock,
  sliceBlock,
  withNulls,
} from "../block";
import { type CellParser, parseBoolean, parseIsoDate, parseText } from "./cells";
import { MAX_ENTRIES, nativeCsv } from "./csv-native";
import type { Column } from "./schema";

/** One column of one file. */
export interface CellReader {
  readonly column: Column;
  readonly field: number;
  /** The value in the cursor's current row, by all the rules of the format. */
  read(cursor: CsvCursor): unknown;
}

/** A dictionary is kept if its entries are used this many times on average. */
const MIN_REPEATS = 3;
/** A column whose strings did not repeat is left alone for this many blocks. */
const REST_BLOCKS = 32;

/**
 * Reads blocks of ordinary CSV a column at a time, in C. It handles only the common case: it gives up on a block with
 * anything unusual in its layout, and hands each unusual cell to the column's reader.
 */
export class CsvScanner {
  readonly #width: number;
  readonly #missing: ReadonlySet<string>;
  readonly #native: ReturnType<typeof nativeCsv>;
  /** Where each field ends, after a -1 for the start of the block. */
  #ends = new Int32Array(0);
  readonly #scratch = new Scratch<Int32Array>(Int32Array);
  readonly #entries = new Int32Array(2 * MAX_ENTRIES);
  readonly #resting: number[] = [];

  /** `bytes` is about how many are to be read. */
  constructor(width: number, missing: ReadonlySet<string>, bytes: number) {
    this.#width = width;
    this.#missing = missing;
    const looksLikeValue = (marker: string) => {
      return (
        isNumberLike(marker) || [parseIsoDate, parseBoolean].some((parse) => !Number.isNaN(parseText(parse, marker)))
      );
    };
    this.#native = missing.values().some(looksLikeValue) ? undefined : nativeCsv(bytes);
  }

  /** Undefined if the block needs the general reader, also if that is to report a fault in it. */
  scan(cursor: CsvCursor, readers: readonly CellReader[], decimal: Notation["decimal"]) {
    const { bytes, syntax, block } = cursor;
    const isShort = bytes.length <= Math.min(syntax.maxFieldBytes, block.file.maxLineBytes);
    if (this.#native === undefined || !isPlain(syntax) || syntax.trim || !isShort) return undefined;
    if (this.#ends.length < bytes.length + 128) this.#ends = new Int32Array(bytes.length + 4096);
    const length = this.#native.split(
      bytes,
      bytes.length,
      syntax.delimiter,
      Number(syntax.quotes),
      this.#width,
      this.#ends,
    );
    if (length <= 0) return undefined;
    try {
      const batches = readers.map((reader) => this.#column(cursor, reader, length, decimal));
      return batches.includes(undefined) ? undefined : { length, batches: batches as Batch[] };
    } catch (error) {
      if (error instanceof FormatError) return undefined;
      throw error;
    }
  }

  #column(cursor: CsvCursor, reader: CellReader, rows: number, decimal: Notation["decimal"]): Batch | undefined {
    const { column, field } = reader;
    const [native, scratch] = [this.#native!, this.#scratch.take(2 * rows)];
    const cells = [cursor.bytes, this.#ends, this.#width, field, Number(cursor.syntax.quotes), rows] as const;
    if (column.kind === "string") return this.#strings(cells, column.isNullable);
    if (column.kind === "bigint") {
      const values = new BigInt64Array(rows);
      return this.#settle(
        cursor,
        reader,
        bigintBlock(values),
        scratch.subarray(0, native.integers(...cells, values, scratch)),
      );
    }
    const values = new Float64Array(rows);
    if (column.kind === "number") {
      const point = decimal === "either" ? -1 : decimal.charCodeAt(0);
      const odd = native.numbers(...cells, point, Number(!column.isNullable && this.#missing.has("")), values, scratch);
      return this.#settle(cursor, reader, numberBlock(values), scratch.subarray(0, odd));
    }
    native.locate(...cells, scratch);
    const odd = parseAll(column.kind === "date" ? parseIsoDate : parseBoolean, cursor.bytes, scratch, values);
    return this.#settle(
      cursor,
      reader,
      column.kind === "date" ? dateBlock(values) : booleanBlock(new Uint8Array(values)),
      odd,
    );
  }

  /**
   * Has the general reader parse the `odd` rows, which the C could not. Undefined if a value does not fit the block's
   * type.
   */
  #settle(cursor: CsvCursor, { read }: CellReader, block: Batch & { values: unknown }, odd: Iterable<number>) {
    const values = block.values as unknown[];
    let missing: Uint8Array | undefined;
    for (const row of odd) {
      cursor.next = this.#ends[row * this.#width]! + 1;
      cursor.nextRecord();
      const value = read(cursor);
      if (typeof value === "bigint" && BigInt.asIntN(64, value) !== value) return undefined;
      values[row] =
        typeof value === "bigint"
          ? value
          : value === null && block.values instanceof BigInt64Array
            ? 0n
            : Number(value);
      if (value !== null) continue;
      missing ??= new Uint8Array(block.length);
      missing[row] = 1;
    }
    return missing ? withNulls(block, missing) : block;
  }

  #strings(cells: readonly [Buffer, Int32Array, number, number, number, number], isNullable: boolean): Batch {
    const [text, , , field, , rows] = cells;
    const native = this.#native!;
    const bounds = this.#scratch.take(2 * rows);
    native.locate(...cells, bounds);
    const copy = (spans: Int32Array): SliceBlock => {
      const bytes = allocateBytes(native.text_length(spans, spans.length >> 1));
      const length = native.copy_text(text, text.length, spans, spans.length >> 1, bytes, bytes.length);
      return sliceBlock("text", { bytes: bytes.subarray(0, length), bounds: spans });
    };
    const missingIn = (block: SliceBlock) =>
      Uint8Array.from(decodeStrings(block), (each) => Number(this.#missing.has(each.trim())));

    if (this.#resting[field]! > 0) this.#resting[field]!--;
    else {
      const codes = new Int32Array(rows);
      const most = Math.min(MAX_ENTRIES, Math.floor(rows / MIN_REPEATS));
      const count = native.find_repeats(text, text.length, bounds, rows, most, codes, this.#entries);
      if (count > 0) {
        const block = dictionaryBlock(codes, copy(this.#entries.slice(0, 2 * count)));
        const missing = isNullable ? missingIn(block.entries) : undefined;
        return missing?.includes(1) ? withNulls(block, new Uint8Array(codes.map((code) => missing[code]!))) : block;
      }
      this.#resting[field] = REST_BLOCKS;
    }
    const block = copy(bounds.slice());
    return isNullable ? withNulls(block, missingIn(block)) : block;
  }
}

/** Returns the rows that did not parse. */
function parseAll(parse: CellParser, bytes: Uint8Array, bounds: Int32Array, values: Float64Array): number[] {
  const odd: number[] = [];
  for (let row = 0; row < values.length; row++) {
    values[row] = parse(bytes, bounds[2 * row]!, bounds[2 * row + 1]!);
    if (Number.isNaN(values[row])) odd.push(row);
  }
  return odd;
}
