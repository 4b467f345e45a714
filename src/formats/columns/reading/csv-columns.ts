import type { CsvCursor } from "../../csv/cursor";
import type { NumberReader } from "../../csv/decimal";
import { type CsvInput, nextRow } from "../../csv/open-csv";
import { type CsvOptions, DEFAULT_MISSING } from "../../csv/options";
import { quote } from "../../errors";
import { type Batch, columnBlock } from "../block";
import { BOOLEAN_FORMS, DATE_FORMS, parseBoolean, parseIsoDate, parseText } from "./cells";
import { type CellReader, CsvScanner } from "./csv-scanner";
import { blankOf, type Column, columnBatch, lacksValue } from "./schema";

/**
 * Local. This location's rows, as batches of the given columns. The text of those that are not `wanted` is left out;
 * other kinds are still read, so that a malformed value is an error whatever the job does with it.
 */
export function readCsvColumns(
  csv: CsvInput,
  options: CsvOptions,
  given: readonly Column[],
  wanted: ReadonlySet<string> | undefined,
): Iterable<Batch> {
  const placeOf = new Map(csv.columns.map((name, place) => [name, place]));
  const columns = given.filter(({ name, kind }) => kind !== "string" || (wanted?.has(name) ?? true));
  const names = columns.map(({ name }) => name);
  const width = csv.columns.length;
  const missing = new Set(options.missing ?? DEFAULT_MISSING);
  const scanner = new CsvScanner(
    width,
    missing,
    csv.ranges.reduce((sum, { file }) => sum + file.size, 0),
  );
  let known: { numbers: NumberReader; readers: CellReader[] } | undefined;

  return csv.cursors().map(({ cursor, fields, numbers }) => {
    if (known?.numbers !== numbers) {
      const readers = columns.map((column) => cellReader(column, fields[placeOf.get(column.name)!]!, numbers, missing));
      known = { numbers, readers };
    }
    const { readers } = known;
    const { length, batches } =
      scanner.scan(cursor, readers, numbers.notation.decimal) ?? stepThrough(cursor, width, readers);
    return columnBlock(length, names, batches);
  });
}

/** The general way to read a block. It takes any syntax, and finds the first fault. */
function stepThrough(cursor: CsvCursor, width: number, readers: readonly CellReader[]) {
  const values = readers.map((): unknown[] => []);
  let length = 0;
  for (cursor.next = 0; nextRow(cursor, width); length++) {
    for (let i = 0; i < readers.length; i++) values[i]!.push(readers[i]!.read(cursor));
  }
  return { length, batches: readers.map(({ column }, i) => columnBatch(column, values[i]!)) };
}

function cellReader(column: Column, field: number, numbers: NumberReader, missing: ReadonlySet<string>): CellReader {
  const { name, kind, isNullable } = column;
  const reader = (read: CellReader["read"]) => ({ column, field, read });
  if (kind === "string" && !isNullable) return reader((cursor) => cursor.text(field));
  if (kind === "number" && !isNullable) return reader((cursor) => numbers.read(cursor, field, name));
  return reader((cursor) => {
    const text = cursor.text(field);
    if (missing.has(text.trim())) {
      if (blankOf(column) === undefined) throw cursor.error(field, lacksValue(column));
      return null;
    }
    if (kind === "string") return text;
    if (kind === "number") return numbers.read(cursor, field, name);
    if (kind === "bigint") return numbers.readBigInt(cursor, field, name);
    const value = parseText(kind === "date" ? parseIsoDate : parseBoolean, text.trim());
    if (!Number.isNaN(value)) return kind === "date" ? new Date(value) : value === 1;
    const expected = kind === "date" ? DATE_FORMS : BOOLEAN_FORMS;
    throw cursor.error(field, `${quote(text)} in column ${quote(name)} is not ${expected}`);
  });
}
