import type { Gang } from "../../../actors/gang/gang";
import { FormatError, quote } from "../errors";
import type { Paths } from "../list-files";
import { openText, type TextInput } from "../text/open-text";
import type { TextFile, TextRange } from "../text/text-file";
import { failTogether, gatherOrFail } from "../together";
import { warnOnce } from "../warn";
import { type CsvCursor, readCursors } from "./cursor";
import { NumberReader } from "./decimal";
import { type Dialect, findDialect } from "./dialect";
import { type CsvOptions, checkCsvOptions, syntaxOf } from "./options";
import { alignToRecords } from "./quoting";

export type CsvValue = string | number;

/** One location's share of the rows of some CSV files. Every method is local, and yields batches in file order. */
export class CsvInput {
  readonly columns: readonly string[];
  readonly ranges: readonly TextRange[];
  readonly #dialects: ReadonlyMap<TextFile, Dialect>;
  readonly #options: CsvOptions;

  constructor(columns: readonly string[], ranges: TextRange[], dialects: Map<TextFile, Dialect>, options: CsvOptions) {
    this.columns = columns;
    this.ranges = ranges;
    this.#dialects = dialects;
    this.#options = options;
  }

  /** Rows as arrays in the order of `columns`. */
  *rows(): Generator<CsvValue[][]> {
    const { columns } = this;
    const { numeric } = this.#options;
    const isNumeric = columns.map((name) => numeric === true || numeric?.includes(name) === true);
    for (const { cursor, fields, numbers } of this.cursors()) {
      const rows: CsvValue[][] = [];
      while (nextRow(cursor, columns.length)) {
        const row = new Array<CsvValue>(columns.length);
        for (let column = 0; column < columns.length; column++) {
          const field = fields[column]!;
          row[column] = isNumeric[column] ? numbers.read(cursor, field, columns[column]!) : cursor.text(field);
        }
        rows.push(row);
      }
      if (rows.length > 0) yield rows;
    }
  }

  /** Rows as objects keyed by `columns`. */
  *records(): Generator<Record<string, CsvValue>[]> {
    const { columns } = this;
    const repeated = findRepeated(columns);
    if (repeated !== undefined) {
      const [file, dialect] = [...this.#dialects].find(([, each]) => each.columns !== undefined)!;
      const reason = `two columns are named ${quote(repeated)}; name them apart with the columns option`;
      throw new FormatError(file.path, dialect.firstLine, reason);
    }
    // A copy of this has every key as its own, `__proto__` too, so assigning to it changes no prototype.
    const blank: Record<string, CsvValue> = Object.fromEntries(columns.map((name) => [name, ""]));

    for (const rows of this.rows()) {
      yield rows.map((row) => {
        const record = { ...blank };
        for (let column = 0; column < columns.length; column++) record[columns[column]!] = row[column]!;
        return record;
      });
    }
  }

  /** Every field as a number, row after row. */
  *numbers(): Generator<Float64Array> {
    const { columns } = this;
    let values = new Float64Array(0);
    for (const { cursor, fields, numbers } of this.cursors()) {
      if (values.length < cursor.bytes.length) values = new Float64Array(cursor.bytes.length);
      let count = 0;
      while (nextRow(cursor, columns.length)) {
        for (let column = 0; column < columns.length; column++) {
          values[count++] = numbers.read(cursor, fields[column]!, columns[column]!);
        }
      }
      if (count > 0) yield values.slice(0, count);
    }
  }

  /** The blocks, for readers that want no strings. Step with `nextRow`; `fields[column]` is that column's field. */
  *cursors(): Generator<{ cursor: CsvCursor; fields: number[]; numbers: NumberReader }> {
    for (const range of this.ranges) {
      const { columns, delimiter, trim, decimal } = this.#dialects.get(range.file)!;
      if (columns === undefined) continue;
      const fields = this.columns.map((name, column) => (columns[column] === name ? column : columns.indexOf(name)));
      const numbers = new NumberReader(decimal, this.#options);
      for (const cursor of readCursors(range, syntaxOf(delimiter, this.#options, trim)))
        yield { cursor, fields, numbers };
    }
  }
}

/** Moves to the next row, and refuses one that has not `width` fields. Empty ones past that do no harm. */
export function nextRow(cursor: CsvCursor, width: number): boolean {
  if (!cursor.nextRecord()) return false;
  if (cursor.count === width) return true;
  if (cursor.count > width && cursor.texts().every((text, field) => field < width || text.trim() === "")) return true;
  const ways = "quote a field that holds the delimiter, or give the delimiter or skipLines option";
  throw cursor.error(0, `the row has ${cursor.count} fields, but the table has ${width} columns; ${ways}`);
}

function findRepeated(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => seen.size === seen.add(name).size);
}

/**
 * Collective. Finds each file's dialect and header, and gives each location its share of the rows. Files must have
 * the same columns, in any order. Rejects on every location alike. Callers check for unknown options.
 */
export async function openCsv(gang: Gang, paths: Paths, options: CsvOptions = {}): Promise<CsvInput> {
  checkCsvOptions(options);
  return csvOf(gang, await openText(gang, paths, options), options);
}

/** Collective. `openCsv` for text that is open already. `skipLinesOf` stands for that option, file by file. */
export async function csvOf(
  gang: Gang,
  text: TextInput,
  options: CsvOptions,
  skipLinesOf = (_file: TextFile) => options.skipLines,
): Promise<CsvInput> {
  const { files } = text;
  const border = (rank: number) => Math.ceil((files.length * rank) / gang.size);
  const mine = files.slice(border(gang.rank), border(gang.rank + 1));
  const found = (
    await gatherOrFail(gang, () => mine.map((file) => findDialect(file, { ...options, skipLines: skipLinesOf(file) })))
  ).flat();
  const dialects = new Map(files.map((file, index) => [file, found[index]!]));

  const columns = found.find((dialect) => dialect.columns)?.columns ?? options.columns ?? [];
  for (const [file, dialect] of dialects) {
    checkColumns(file, dialect, columns, options);
    if (!dialect.titled) continue;
    const advice = "if wrong, give the skipLines or delimiter option";
    warnOnce(gang, `${file.path}: the text above line ${dialect.firstLine} is taken for a title; ${advice}`);
  }

  const body = await failTogether(gang, () => text.afterLines((file) => dialects.get(file)!.headLines));
  const syntax = (file: TextFile) => syntaxOf(dialects.get(file)!.delimiter, options);
  return new CsvInput(columns, await alignToRecords(gang, files, body.ranges, syntax), dialects, options);
}

function checkColumns(file: TextFile, dialect: Dialect, expected: readonly string[], options: CsvOptions): void {
  const { columns, firstLine } = dialect;
  if (columns === undefined) return;
  const list = (names: readonly string[]) => names.slice(0, 30).map(quote).join(", ");
  const refuse = (reason: string) => new FormatError(file.path, firstLine, reason);
  const unknown = options.numeric === true ? undefined : options.numeric?.find((name) => !columns.includes(name));
  if (unknown !== undefined) {
    throw refuse(`the numeric option names ${quote(unknown)}, but the columns are ${list(columns)}`);
  }
  if (columns === expected || Bun.deepEquals(columns, expected)) return;
  if (findRepeated(columns) !== undefined || !Bun.deepEquals(columns.toSorted(), expected.toSorted())) {
    throw refuse(`the columns are ${list(columns)}, but an earlier file has ${list(expected)}`);
  }
}
