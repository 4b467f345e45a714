import type { Team } from "../../../actors/team/team";
import { FormatError, quote } from "../errors";
import type { TextBlock } from "../text/blocks";
import type { TextInput } from "../text/open-text";
import { WordCursor } from "../text/word-cursor";
import { type MatrixMarketHeader, readHeader } from "./header";

export { isMatrixMarket } from "./header";

const PERCENT = 37;

/** The first `count` elements are entries, with indices from 0. The arrays are used again by the next batch. */
export interface EntryBatch {
  count: number;
  rows: Float64Array;
  cols: Float64Array;
  values: Float64Array;
}

/** One location's share of the entries of a Matrix Market file. */
export class MatrixMarketInput {
  readonly header: MatrixMarketHeader;
  /** This location's lines after the header. */
  readonly body: TextInput;
  /** In the array layout: how many values lower ranks hold. */
  readonly #valuesBefore: number;
  #entriesRead = 0;
  /** For symmetric kinds with values: whether an entry here lies below the diagonal, and the first line above it. */
  #below = false;
  #lineAbove: number | undefined;

  constructor(header: MatrixMarketHeader, body: TextInput, valuesBefore: number) {
    this.header = header;
    this.body = body;
    this.#valuesBefore = valuesBefore;
  }

  /** Local. The entries as stored, in file order: not mirrored, and repeats not joined. A pattern's values are 1. */
  *batches(): Generator<EntryBatch> {
    const empty = new Float64Array(0);
    const batch: EntryBatch = { count: 0, rows: empty, cols: empty, values: empty };
    const next = this.header.layout === "array" ? arrayPosition(this.header, this.#valuesBefore) : undefined;
    this.#entriesRead = 0;
    for (const block of this.body.blocks()) {
      const most = block.bytes.length >> 1;
      if (batch.values.length < most) {
        for (const name of ["rows", "cols", "values"] as const) batch[name] = new Float64Array(most);
      }
      batch.count = next === undefined ? this.#readCoordinates(block, batch) : this.#readArray(block, batch, next);
      this.#entriesRead += batch.count;
      if (batch.count > 0) yield batch;
    }
  }

  /** Collective, after all batches. Refuses a file with more or fewer entries than it declares, as one cut short has. */
  async finish(team: Team): Promise<void> {
    const own = { count: this.#entriesRead, below: this.#below, line: this.#lineAbove };
    const { count, below, line } = await team.agree(own, (a, b) => ({
      count: a.count + b.count,
      below: a.below || b.below,
      line: a.line ?? b.line,
    }));
    checkCount(this.body, this.header, count);
    // Mirroring both triangles would double the values.
    if (line === undefined || !below) return;
    const reason = `this entry lies above the diagonal and others below, but a ${this.header.symmetry} file stores one side`;
    throw new FormatError(this.body.files[0]!.path, line, `${reason}; if it has both, its banner must say general`);
  }

  #readCoordinates(block: TextBlock, { rows, cols, values }: EntryBatch): number {
    const { header } = this;
    const mirrored = header.symmetry !== "general" && header.field !== "pattern";
    const words = new WordCursor(block);
    let count = 0;
    while (words.nextLine()) {
      if (words.first === PERCENT) continue;
      const row = words.integer("a row index");
      words.nextWord();
      const col = words.integer("a column index");
      if (row < 1 || row > header.rows || col < 1 || col > header.cols) {
        const matrix = `${header.rows} x ${header.cols} matrix`;
        throw words.error(`entry (${row}, ${col}) lies outside the ${matrix}, whose indices start at 1`);
      }
      let value = 1;
      if (header.field !== "pattern") {
        words.nextWord();
        value = readValue(words, header);
      }
      if (words.nextWord() && words.first !== PERCENT) {
        throw words.error(`${quote(words.text())} follows a whole ${header.field} entry`);
      }
      if (row === col && value !== 0 && header.symmetry === "skew-symmetric") {
        throw words.error(`entry (${row}, ${col}) lies on the diagonal, which is zero in a skew-symmetric matrix`);
      }
      if (mirrored && row > col) this.#below = true;
      else if (mirrored && row < col) this.#lineAbove ??= block.lineAt(words.start);
      rows[count] = row - 1;
      cols[count] = col - 1;
      values[count++] = value;
    }
    return count;
  }

  #readArray(block: TextBlock, { rows, cols, values }: EntryBatch, next: { row: number; col: number }): number {
    const words = new WordCursor(block);
    let count = 0;
    while (words.nextLine()) {
      if (words.first === PERCENT) continue;
      rows[count] = next.row;
      cols[count] = next.col;
      values[count++] = readValue(words, this.header);
      // The array layout is column-major. A file with a matrix row on each line would be read transposed, so refuse it.
      if (words.nextWord() && words.first !== PERCENT) {
        throw words.error(`${quote(words.text())} follows a value, but the array layout has one a line`);
      }
      if (++next.row === this.header.rows) next.row = firstStoredRow(this.header, ++next.col);
    }
    return count;
  }
}

function readValue(words: WordCursor, header: MatrixMarketHeader): number {
  const value = words.number("a value");
  if (header.field !== "integer" || Number.isSafeInteger(value)) return value;
  throw words.error(`the banner says integer, but ${quote(words.text())} is no integer below 2^53`);
}

/** In the array layout, the row at which column `col` starts. */
export function firstStoredRow({ symmetry }: Pick<MatrixMarketHeader, "symmetry">, col: number): number {
  if (symmetry === "general") return 0;
  return symmetry === "symmetric" ? col : col + 1;
}

function arrayPosition(header: MatrixMarketHeader, index: number): { row: number; col: number } {
  let col = 0;
  let left = index;
  for (; left > 0 && left >= header.rows - firstStoredRow(header, col); col++) {
    left -= header.rows - firstStoredRow(header, col);
  }
  return { row: firstStoredRow(header, col) + left, col };
}

function checkCount(body: TextInput, header: MatrixMarketHeader, found: number): void {
  if (found === header.entries) return;
  const reason = `the sizes call for ${header.entries} entries, but the file has ${found}`;
  throw new FormatError(
    body.files[0]!.path,
    header.line,
    reason + (found < header.entries ? "; is it cut short?" : ""),
  );
}

function countEntryLines(body: TextInput): number {
  let count = 0;
  for (const block of body.blocks()) {
    const words = new WordCursor(block);
    while (words.nextLine()) if (words.first !== PERCENT) count++;
  }
  return count;
}

/** Collective. Reads the header of one file, and allocates nothing by its sizes. `accept` may refuse it before the rest. */
export async function matrixMarketOf(
  team: Team,
  text: TextInput,
  accept?: (header: MatrixMarketHeader) => void,
): Promise<MatrixMarketInput> {
  const header = await team.decide(() => readHeader(text.files[0]!));
  accept?.(header);
  const body = text.afterLines(() => header.line);
  if (header.layout === "coordinate") return new MatrixMarketInput(header, body, 0);
  const count = countEntryLines(body);
  const add = (a: number, b: number) => a + b;
  checkCount(body, header, await team.agree(count, add));
  return new MatrixMarketInput(header, body, await team.gang.exclusiveScan(count, add, 0));
}
