import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { isTypedArray } from "../../../actors/base/typed-array";
import { arrayOf, type Batch, columnOf, isBlock, isColumns, packAlike } from "../../formats/columns";
import { CsvColumnWriter } from "../../formats/columns/writing/csv-columns";

/** What every row of a CSV output must fit. */
export interface Heading {
  readonly columns: readonly string[] | undefined;
  readonly width: number;
  /** Whether the user named the columns, so that other fields may be left out. */
  readonly isChosen: boolean;
}

export const isList = (row: unknown): row is ArrayLike<unknown> => Array.isArray(row) || isTypedArray(row);

export function recordOf(row: unknown): Record<string, unknown> {
  const isRecord = Object.prototype.toString.call(row) === "[object Object]";
  if (isRecord) return row as Record<string, unknown>;
  throw new ArgumentError(`writeCsv: every item must be a record or an array; got ${show(row)}`);
}

/** Returns a function from a batch to its lines. */
export function csvEncoder(heading: Heading, delimiter: string, lineOf: (values: ArrayLike<unknown>) => string) {
  const writer = new CsvColumnWriter(delimiter, lineOf);
  const fieldsOf = fieldReader(heading);
  return (batch: Batch): Uint8Array => {
    const columns = columnsUnder(heading, isBlock(batch) ? batch : (packAlike(batch) ?? batch));
    const written = columns && writer.write(batch.length, columns);
    return written ?? Buffer.from(Array.from(arrayOf(batch), (row) => lineOf(fieldsOf(row))).join(""));
  };
}

/** Undefined unless the batch is in columns that fit the heading as they are. */
function columnsUnder({ columns: names, width, isChosen }: Heading, batch: Batch): readonly Batch[] | undefined {
  if (!isColumns(batch)) return undefined;
  if (batch.names === undefined) return batch.columns.length === width ? batch.columns : undefined;
  const columns = isChosen || batch.columns.length === width ? names?.map((name) => columnOf(batch, name)) : undefined;
  return columns?.every((column) => column !== undefined) ? columns : undefined;
}

/** A field that is not among the columns would be lost, so it is refused unless the user chose them. */
function fieldReader({ columns, width, isChosen }: Heading) {
  const known = new Set(columns);
  return (row: unknown): ArrayLike<unknown> => {
    if (isList(row)) {
      if (row.length === width) return row;
      throw new ArgumentError(`writeCsv: every row must have ${width} fields; got ${show(row)}`);
    }
    const record = recordOf(row);
    const extra = isChosen ? undefined : Object.keys(record).find((name) => !known.has(name));
    if (extra !== undefined || columns === undefined) {
      throw new ArgumentError(`writeCsv: the first row has no field ${show(extra)}; name the fields in columns`);
    }
    return columns.map((name) => (Object.hasOwn(record, name) ? record[name] : undefined));
  };
}
