import { checkFlag, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { type Batch, columnOf, eachItem, isColumns, itemAt } from "../../formats/columns";
import { orderedKeys } from "../../formats/csv/column-order";
import { CSV_WRITE_OPTIONS, type CsvWriteOptions, csvFormatter, warnOfName } from "../../formats/csv/format-csv";
import { checkPath, type Path } from "../../formats/list-files";
import { extensionOf } from "../../formats/sources/packing";
import { warnOnce } from "../../formats/warn";
import type { Operator, Start } from "../engine/plan";
import { csvEncoder, type Heading, isList, recordOf } from "../files/csv-rows";
import { outputAt, type WriteOptions } from "../files/output";

export interface WriteCsvOptions extends CsvWriteOptions, WriteOptions {
  /** The fields to write, in order; for rows that are arrays, their names. Default: the first record's fields. */
  columns?: readonly string[];
  /** Whether each file starts with the columns' names, if they have any. Default: true. */
  header?: boolean;
}

/** A record's fields, or an array's length. Null if there is no row. */
type Shape = string[] | number | null;

export function writeCsv(path: Path, options: WriteCsvOptions = {}): Start<string[]> {
  checkOptions("writeCsv", options, [...CSV_WRITE_OPTIONS, "targetSize", "columns", "header"]);
  const hasHeader = checkFlag("writeCsv: header", options.header, true);
  const given = options.columns;
  if (given !== undefined && !(Array.isArray(given) && given.every((name) => typeof name === "string"))) {
    throw new ArgumentError(`writeCsv: columns must be an array of strings; got ${show(given)}`);
  }
  const delimiter = options.delimiter ?? (extensionOf(checkPath(path)) === "tsv" ? "\t" : ",");
  const lineOf = csvFormatter({ ...options, delimiter });
  const open = outputAt("writeCsv", path, options);

  return (stage) => {
    const { team, gang } = stage;
    // The header comes from the first row of all, so rows wait here until that is known.
    const waiting = stage.store();
    let output: Operator<string[]> | undefined;
    let own: Shape = null;
    let unmet: readonly string[] = given ?? [];

    async function begin(first: Shape): Promise<Operator<string[]>> {
      const columns = given ?? (Array.isArray(first) ? first : undefined);
      const width = columns?.length ?? (typeof first === "number" ? first : 0);
      const heading: Heading = { columns, width, isChosen: given !== undefined };
      warnOfName(gang, checkPath(path));
      if (!Array.isArray(first)) unmet = [];
      const header = hasHeader && columns !== undefined ? Buffer.from(lineOf(columns)) : undefined;
      const opened = await open(stage, { header, encode: csvEncoder(heading, delimiter, lineOf) });
      for (const block of waiting.drain()) opened.sinks[0]!.push(block);
      return opened;
    }

    function push(batch: Batch): void {
      if (own === null) {
        const row = itemAt(batch, 0);
        own = isList(row) ? row.length : [...orderedKeys(gang, recordOf(row))];
      }
      if (unmet.length > 0) unmet = absentFrom(batch, unmet);
      (output?.sinks[0] ?? waiting).push(batch);
    }

    return {
      sinks: [{ push }],
      async lookAhead() {
        const first = output === undefined ? await team.decide(() => own) : null;
        if (first !== null) output = await begin(first);
      },
      async finish() {
        output ??= await begin(await team.agree<Shape>(own, (some, later) => some ?? later));
        // A misspelt name would give a column of blanks.
        const [absent] = await team.agree(unmet, (some, more) => some.filter((name) => more.includes(name)));
        if (absent !== undefined)
          warnOnce(gang, `writeCsv: no record has a field ${show(absent)}, so its column is empty`);
        return output.finish();
      },
    };
  };
}

function absentFrom(batch: Batch, names: readonly string[]): readonly string[] {
  if (isColumns(batch)) return batch.names ? names.filter((name) => columnOf(batch, name) === undefined) : [];
  let unmet = names;
  for (const row of eachItem([batch])) {
    unmet = isList(row) ? [] : unmet.filter((name) => !Object.hasOwn(recordOf(row), name));
    if (unmet.length === 0) break;
  }
  return unmet;
}
