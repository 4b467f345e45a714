import { checkFlag, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { isTypedArray } from "../../../actors/base/typed-array";
import { arrayOf, eachItem } from "../../formats/columns";
import { orderedKeys } from "../../formats/csv/column-order";
import { CSV_WRITE_OPTIONS, type CsvWriteOptions, csvFormatter, warnOfName } from "../../formats/csv/format-csv";
import { checkPath, type Path } from "../../formats/list-files";
import { extensionOf } from "../../formats/sources/packing";
import { warnOnce } from "../../formats/warn";
import type { Start } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { outputAt, type WriteOptions } from "../files/output";

export interface WriteCsvOptions extends CsvWriteOptions, WriteOptions {
  /** The fields to write, in order; for rows that are arrays, their names. Default: the first record's fields. */
  columns?: readonly string[];
  /** Whether each file starts with the columns' names, if they have any. Default: true. */
  header?: boolean;
}

const isList = (row: unknown): row is ArrayLike<unknown> => Array.isArray(row) || isTypedArray(row);

export function writeCsv(path: Path, options: WriteCsvOptions = {}): Start<string[]> {
  checkOptions("writeCsv", options, [...CSV_WRITE_OPTIONS, "targetSize", "columns", "header"]);
  const hasHeader = checkFlag("writeCsv: header", options.header, true);
  const given = options.columns;
  if (given !== undefined && !(Array.isArray(given) && given.every((name) => typeof name === "string"))) {
    throw new ArgumentError(`writeCsv: columns must be an array of strings; got ${show(given)}`);
  }
  const isTsv = extensionOf(checkPath(path)) === "tsv";
  const lineOf = csvFormatter({ ...options, delimiter: options.delimiter ?? (isTsv ? "\t" : ",") });
  const open = outputAt("writeCsv", path, options);

  return (stage) => {
    // The header comes from the first row, and which location has that is known only after the pass.
    const rows = stage.store();
    return {
      sinks: [rows],
      async finish() {
        const [row] = eachItem(rows.blocks());
        const own = row === undefined ? undefined : isList(row) ? row.length : orderedKeys(stage.gang, recordOf(row));
        const first = await stage.gang
          .allReduce({ own }, (a, b) => (a.own === undefined ? b : a))
          .then(({ own }) => own);
        const columns = given ?? (Array.isArray(first) ? first : undefined);
        const width = columns?.length ?? (typeof first === "number" ? first : 0);
        warnOfName(stage.gang, checkPath(path));
        const fieldsOf = fieldReader(columns, width, given !== undefined);
        if (given !== undefined && Array.isArray(first)) await warnOfAbsent(stage, rows, given);
        const output = await open(stage, {
          header: hasHeader && columns !== undefined ? Buffer.from(lineOf(columns)) : undefined,
          encode: (batch) => Buffer.from(Array.from(arrayOf(batch), (row) => lineOf(fieldsOf(row))).join("")),
        });
        for (const block of rows.drain()) output.sinks[0]!.push(block);
        return output.finish();
      },
    };
  };
}

/** Collective. A misspelt name would give a column of blanks. The search ends as soon as all names have been met. */
async function warnOfAbsent(stage: Stage, rows: ReturnType<Stage["store"]>, columns: readonly string[]): Promise<void> {
  let unmet = columns;
  for (const row of eachItem(rows.blocks())) {
    unmet = isList(row) ? [] : unmet.filter((name) => !Object.hasOwn(recordOf(row), name));
    if (unmet.length === 0) break;
  }
  const [absent] = await stage.gang
    .allReduce({ names: new Set(unmet) }, (a, b) => ({ names: a.names.intersection(b.names) }))
    .then(({ names }) => names);
  if (absent !== undefined)
    warnOnce(stage.gang, `writeCsv: no record has a field ${show(absent)}, so its column is empty`);
}

function recordOf(row: unknown): Record<string, unknown> {
  const isRecord = Object.prototype.toString.call(row) === "[object Object]";
  if (isRecord) return row as Record<string, unknown>;
  throw new ArgumentError(`writeCsv: every item must be a record or an array; got ${show(row)}`);
}

/** A field that is not among the columns would be lost, so it is refused unless the user chose them. */
function fieldReader(columns: readonly string[] | undefined, width: number, isChosen: boolean) {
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
