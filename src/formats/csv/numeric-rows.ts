import type { Team } from "../../../actors/team/team";
import { quote } from "../errors";
import { warnOnce } from "../warn";
import type { CsvCursor } from "./cursor";
import type { NumberReader } from "./decimal";
import { type CsvInput, nextRow } from "./open-csv";

type Integers = BigInt64ArrayConstructor | BigUint64ArrayConstructor;

/** One location's rows of a table of numbers. In rank order, the locations' rows are the file's. */
export interface NumericRows {
  /** Row after row. A missing value is NaN. */
  readonly values: Float64Array | BigInt64Array | BigUint64Array;
  /** The number of this location's first row, and the rows on all locations. */
  readonly first: number;
  readonly total: number;
}

/** Which of some rows hold anything: `start..end` spans those, and `empty` counts the others. */
interface Filled {
  start: number;
  end: number;
  rows: number;
  empty: number;
}

function joinFilled(a: Filled, b: Filled): Filled {
  const start = Math.min(a.start, a.rows + b.start);
  return { start, end: Math.max(a.end, a.rows + b.end), rows: a.rows + b.rows, empty: a.empty + b.empty };
}

/**
 * Collective. The `chosen` columns of every row as numbers. pandas writes a row of NaN as delimiters alone, and so does
 * a spreadsheet a blank row around its table. With `trimsEmptyRows`, those at either end are passed over.
 */
export async function readCsvNumbers(
  team: Team,
  csv: CsvInput,
  chosen: readonly number[],
  trimsEmptyRows: boolean,
  integers: Integers | undefined,
): Promise<NumericRows> {
  const own: Filled = { start: Infinity, end: -Infinity, rows: 0, empty: 0 };
  const names = chosen.map((column) => csv.columns[column]!);
  const batches: ArrayBufferView[] = [];
  let room = new Float64Array(0);
  for (const { cursor, fields, numbers } of csv.cursors()) {
    const places = chosen.map((column) => fields[column]!);
    let count = 0;
    while (nextRow(cursor, csv.columns.length)) {
      if (cursor.isEmpty && integers !== undefined && trimsEmptyRows) continue;
      if (count + places.length > room.length)
        room = new Float64Array(room.buffer.transfer(16 * (count + places.length)));
      if (integers !== undefined) readIntegers(cursor, numbers, places, names, new integers(room.buffer, 8 * count));
      else for (let at = 0; at < places.length; at++) room[count + at] = numbers.read(cursor, places[at]!, names[at]!);
      count += places.length;
      if (cursor.isEmpty) own.empty++;
      else {
        own.start = Math.min(own.start, own.rows);
        own.end = own.rows + 1;
      }
      own.rows++;
    }
    batches.push(room.slice(0, count));
  }
  const values = new (integers ?? Float64Array)(Bun.concatArrayBuffers(batches as Uint8Array[]));
  const all = await team.agree(own, joinFilled);
  const first = await team.gang.exclusiveScan(own.rows, (a, b) => a + b, 0);
  if (all.empty === 0 || !trimsEmptyRows) return { values, first, total: all.rows };

  const [start, end] = all.start < all.end ? [all.start, all.end] : [0, 0];
  const passed = all.rows - (end - start);
  const what = `${all.empty - passed} within the table are read as NaN, and ${passed} around it are passed over`;
  const way = 'to choose, give emptyRows: "keep" or "skip"';
  warnOnce(team.parent, `${csv.files[0]!.path}: of the rows with only delimiters, ${what}; ${way}`);
  const clamp = (row: number) => Math.min(own.rows, Math.max(0, row - first)) * chosen.length;
  const kept = values.slice(clamp(start), clamp(end));
  return { values: kept, first: Math.min(Math.max(first, start), end) - start, total: end - start };
}

function readIntegers(
  cursor: CsvCursor,
  numbers: NumberReader,
  places: readonly number[],
  names: readonly string[],
  row: BigInt64Array | BigUint64Array,
): void {
  for (const [at, field] of places.entries()) {
    const value = numbers.readBigInt(cursor, field, names[at]!);
    row[at] = value ?? 0n;
    if (row[at] === value) continue;
    const subject = `${quote(cursor.text(field))} in column ${quote(names[at]!)}`;
    throw cursor.error(field, `a ${row.constructor.name} cannot hold ${subject}; give another type`);
  }
}
