import { checkOptions } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { readCsvColumns } from "../../formats/columns/reading/csv-columns";
import { readJsonColumns, unmetFields } from "../../formats/columns/reading/json-columns";
import { blankOf, type Column, checkSchema, type Schema } from "../../formats/columns/reading/schema";
import { listNames } from "../../formats/csv/dialects";
import { openCsv } from "../../formats/csv/open-csv";
import { CSV_OPTIONS, type CsvOptions, checkCsvOptions } from "../../formats/csv/options";
import { FormatError, quote } from "../../formats/errors";
import {
  checkJsonLinesOptions,
  JSON_LINES_OPTIONS,
  type JsonLinesOptions,
  openJsonLines,
  readJsonLines as parseJsonLines,
} from "../../formats/json-lines";
import type { Paths } from "../../formats/list-files";
import type { TextInput } from "../../formats/text/open-text";
import type { Plan } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { filePlan } from "./text";

/**
 * Wider tables are read as records. Their blocks hold so few rows that an array for each column would cost more than
 * the rows.
 */
const MAX_COLUMNS = 256;

export function readCsv<T>(paths: Paths, given: CsvOptions & { schema?: Schema } = {}): Plan<T> {
  checkOptions("readCsv", given, [...CSV_OPTIONS, "schema"]);
  const { schema, ...options } = given;
  checkCsvOptions(options);
  const typed = schema === undefined ? undefined : checkSchema("readCsv", schema);
  if (typed !== undefined && options.numeric !== undefined) {
    throw new ArgumentError(
      'readCsv: give schema or numeric, not both; in a schema, a numeric column has the type "number"',
    );
  }
  // The decimal mark is found from the numeric columns.
  const numeric = typed?.flatMap(({ name, kind }) => (kind === "number" || kind === "bigint" ? name : []));
  return filePlan<T>("readCsv", paths, async ({ gang, wanted }, names) => {
    const csv = await openCsv(
      gang,
      names,
      typed ? { ...options, numeric } : options,
      typed?.map(({ name }) => name),
    );
    if (typed !== undefined) return readCsvColumns(csv, options, typed, wanted);
    if (csv.columns.length > MAX_COLUMNS && wanted === undefined) return csv.records();
    const numbers = new Set(options.numeric === true ? csv.columns : options.numeric);
    const columns = csv.columns.map(
      (name): Column => ({ name, kind: numbers.has(name) ? "number" : "string", isNullable: false }),
    );
    return readCsvColumns(csv, options, columns, wanted);
  }).pruning();
}

export function readJsonLines<T>(paths: Paths, given: JsonLinesOptions & { schema?: Schema } = {}): Plan<T> {
  checkOptions("readJsonLines", given, [...JSON_LINES_OPTIONS, "schema"]);
  const { schema, ...options } = given;
  checkJsonLinesOptions(options);
  const typed = schema === undefined ? undefined : checkSchema("readJsonLines", schema);
  return filePlan("readJsonLines", paths, async (stage, names) => {
    const input = await openJsonLines(stage.gang, names, options);
    if (typed === undefined) return parseJsonLines(input);
    await checkFields(stage, input, typed);
    return readJsonColumns(input, typed);
  });
}

/**
 * Collective. Refuses a column of the schema that no record has. JSON has no header, so a misspelt optional column
 * would otherwise just read as missing everywhere.
 */
async function checkFields({ team }: Stage, input: TextInput, columns: readonly Column[]): Promise<void> {
  const own = unmetFields(
    input,
    columns.flatMap((column) => (blankOf(column) === undefined ? [] : column.name)),
  );
  const { unmet, example } = await team.agree(own, (some, more) => {
    return { ...more, ...some, unmet: some.unmet.filter((name) => more.unmet.includes(name)) };
  });
  if (example === undefined || unmet.length === 0) return;
  const reason = `the schema names ${quote(unmet[0]!)}, but no record has that field; the first has ${listNames(example)}`;
  throw new FormatError(input.files[0]!.path, undefined, reason);
}
