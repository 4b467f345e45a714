import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { type Team, together } from "../../../actors/team/team";
import { FormatError, quote } from "../errors";
import type { Paths } from "../list-files";
import { shareText, type TextInput } from "../text/open-text";
import type { TextFile, TextRange } from "../text/text-file";
import { warnHere } from "../warn";
import { hasBareQuotes } from "./bare-quotes";
import { alignToRecords } from "./borders";
import { rememberOrder } from "./column-order";
import { type CsvCursor, readCursors } from "./cursor";
import { NumberReader } from "./decimal";
import type { Dialect } from "./dialect";
import { findDialects, listNames } from "./dialects";
import { type CsvOptions, checkCsvOptions } from "./options";
import { type Syntax, syntaxOf } from "./syntax";

export type CsvValue = string | number;

/** What has been decided about some CSV files, equal on every location. */
interface CsvSource {
  readonly columns: readonly string[];
  readonly dialects: ReadonlyMap<TextFile, Dialect>;
  readonly options: CsvOptions;
  syntaxOf(file: TextFile): Syntax;
}

/** One location's share of the rows of some CSV files. Every method is local, and yields batches in file order. */
export class CsvInput {
  readonly columns: readonly string[];
  readonly files: readonly TextFile[];
  /** The dialect of the first file that has rows. */
  readonly lead: Dialect | undefined;
  readonly ranges: readonly TextRange[];
  readonly #gang: Gang;
  readonly #source: CsvSource;

  constructor(gang: Gang, source: CsvSource, ranges: readonly TextRange[]) {
    this.columns = source.columns;
    this.files = [...source.dialects.keys()];
    this.lead = source.dialects.values().find((dialect) => dialect.columns);
    this.ranges = ranges;
    this.#gang = gang;
    this.#source = source;
  }

  /** Rows as arrays in the order of `columns`. */
  *rows(): Generator<CsvValue[][]> {
    const { columns } = this;
    const { numeric } = this.#source.options;
    const named = new Set(numeric === true ? columns : numeric);
    const isNumeric = columns.map((name) => named.has(name));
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
    // Rows are copied from this, so they already own every key. Assigning to `__proto__` then sets a field, not the
    // prototype.
    const blank: Record<string, CsvValue> = Object.fromEntries(columns.map((name) => [name, ""]));

    for (const rows of this.rows()) {
      yield rows.map((row) => {
        const record = { ...blank };
        for (let column = 0; column < columns.length; column++) record[columns[column]!] = row[column]!;
        return record;
      });
    }
  }

  /** The blocks, for readers that want no strings. Step with `nextRow`; `fields[column]` is that column's field. */
  *cursors(): Generator<{ cursor: CsvCursor; fields: number[]; numbers: NumberReader }> {
    const { dialects, options, syntaxOf } = this.#source;
    for (const range of this.ranges) {
      const { columns, notation } = dialects.get(range.file)!;
      if (columns === undefined) continue;
      const places = new Map(columns.map((name, field) => [name, field]));
      const fields = this.columns.map((name, column) => (columns[column] === name ? column : places.get(name)!));
      const numbers = new NumberReader(notation, options, (warning) => warnHere(this.#gang, warning));
      for (const cursor of readCursors(range, syntaxOf(range.file))) yield { cursor, fields, numbers };
    }
  }
}

/** Moves to the next row, and refuses one that has not `width` fields. Empty ones past that do no harm. */
export function nextRow(cursor: CsvCursor, width: number): boolean {
  while (cursor.nextRecord()) {
    if (cursor.count === width) return true;
    if (cursor.count > width && cursor.texts().every((text, field) => field < width || text.trim() === "")) return true;
    if (cursor.count < width && cursor.syntax.padRows) {
      cursor.pad(width);
      return true;
    }
    if (!cursor.isEmpty) throw misfit(cursor, width);
  }
  return false;
}

function misfit(cursor: CsvCursor, width: number): FormatError {
  const marker = /^(?:#|%|\/\/)/.exec(cursor.text(0))?.[0];
  const way = cursor.count < width ? "give padRows: true to fill short rows" : "quote a field that holds the delimiter";
  const ways = `${marker ? `give comment: "${marker}" to pass over such lines` : way}, or give the delimiter or skipLines option`;
  return cursor.error(0, `the row has ${cursor.count} fields, but the table has ${width} columns; ${ways}`);
}

/**
 * Collective. Finds the files' dialect and header, and gives each location its share of the rows. Rejects on every
 * location alike. Callers check for unknown options. `schema` names the columns that the caller needs.
 */
export function openCsv(
  gang: Gang,
  paths: Paths,
  options: CsvOptions = {},
  schema?: readonly string[],
): Promise<CsvInput> {
  return together(gang, "opening CSV", async (team) => {
    checkCsvOptions(options);
    const csv = await csvOf(team, await shareText(team, paths, options), options, undefined, schema);
    const seen = new Set<string>();
    const repeated = csv.columns.find((name) => seen.size === seen.add(name).size);
    if (repeated !== undefined) throw new ArgumentError(`the columns option names ${quote(repeated)} twice`);
    rememberOrder(gang, csv.columns);
    return csv;
  });
}

/** Collective. As `openCsv`, for text that is open already. `skipLinesOf` stands for that option, file by file. */
export async function csvOf(
  team: Team,
  text: TextInput,
  options: CsvOptions,
  skipLinesOf = (_file: TextFile) => options.skipLines,
  schema: readonly string[] = [],
): Promise<CsvInput> {
  const { columns, dialects } = await findDialects(team, text.files, (file) => ({
    ...options,
    skipLines: skipLinesOf(file),
  }));
  if (columns !== undefined) checkNames("the schema", schema, dialects, columns);
  if (columns !== undefined && options.numeric !== true)
    checkNames("the numeric option", options.numeric ?? [], dialects, columns);

  const body = text.afterLines((file) => dialects.get(file)!.headLines);
  const isDoubtful = (file: TextFile) => dialects.get(file)!.mayHaveBareQuotes;
  let areBare = false;
  const syntax = (file: TextFile) => {
    const { delimiter, trim } = dialects.get(file)!;
    return syntaxOf(delimiter, areBare && isDoubtful(file) ? { ...options, quotes: false } : options, trim);
  };
  let ranges: readonly TextRange[] = await alignToRecords(team, body, syntax);
  if (text.files.some(isDoubtful)) {
    areBare = await hasBareQuotes(
      team,
      body.mayHoldQuotes ? ranges.filter(({ file }) => isDoubtful(file)) : [],
      syntax,
    );
    if (areBare) ranges = await alignToRecords(team, body, syntax);
  }
  const source = { columns: columns ?? options.columns ?? [], dialects, options, syntaxOf: syntax };
  return new CsvInput(team.parent, source, ranges);
}

function checkNames(
  what: string,
  names: readonly string[],
  dialects: Map<TextFile, Dialect>,
  columns: readonly string[],
): void {
  const known = new Set(columns);
  const unknown = names.find((name) => !known.has(name));
  if (unknown === undefined) return;
  const [file, { firstLine }] = dialects.entries().find(([, dialect]) => dialect.columns)!;
  const reason = `${what} names ${quote(unknown)}, but the columns are ${listNames(columns)}`;
  throw new FormatError(file.path, firstLine, reason);
}
