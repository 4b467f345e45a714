import { checkChoice, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { extensionOf } from "../sources/packing";
import { formatNumber } from "../text/numbers";
import { warnOnce } from "../warn";
import { isNumberLike } from "./cells";
import { checkDelimiter } from "./options";

export interface CsvWriteOptions {
  /** One ASCII character. Default: a comma. */
  delimiter?: string | undefined;
  /** Whether text that a spreadsheet would run as a formula gets a `'` in front. Default: true. */
  guardFormulas?: boolean | undefined;
}

export const CSV_WRITE_OPTIONS = ["delimiter", "guardFormulas"] as const;

/** Spreadsheets pass over leading white space, and some take the full-width signs too. */
const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])/;

/** Every usual delimiter is quoted, not just ours: a reader that guesses another must not split the field. */
const NEEDS_QUOTES = /[",;\t|\r\n]|^[\s\ufeff]|\s$/;

/**
 * Local. Checks the options, and returns a function from a row's values to its line, LF included. Numbers and
 * bigints read back exactly, dates are ISO 8601, null and undefined are empty, and other objects are refused.
 */
export function csvFormatter(options: CsvWriteOptions = {}): (values: ArrayLike<unknown>) => string {
  const { delimiter = ",", guardFormulas = true } = options;
  checkDelimiter(delimiter);
  checkChoice("guardFormulas", guardFormulas, [true, false]);
  const splitsNumbers = /[\w.+-]/.test(delimiter);

  function field(value: unknown): string {
    if (typeof value === "number" && !splitsNumbers) return formatNumber(value);
    let text = textOf(value);
    if (guardFormulas && typeof value === "string" && FORMULA.test(text) && !isNumberLike(text)) text = `'${text}`;
    return NEEDS_QUOTES.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
  }

  return (values) => {
    let line = "";
    for (let index = 0; index < values.length; index++) {
      line += index === 0 ? field(values[index]) : delimiter + field(values[index]);
    }
    // If just one field is quoted, a reader could take this row for several rows in which quotes are plain text.
    if (delimiter === "\t" && /[\r\n]/.test(line) && line.split("\t").length > values.length) {
      line = Array.from(values, (value) => field(value).replace(/^(?!").*/s, '"$&"')).join(delimiter);
    }
    // Delimiters alone would read back as a blank row.
    return line.length < values.length ? `""${line}\n` : `${line}\n`;
  };
}

const OTHER_WRITERS: Record<string, string> = {
  parquet: "for Parquet, use Dataset's writeParquet",
  json: "for JSON, use Dataset's writeJsonLines",
  jsonl: "for JSON, use Dataset's writeJsonLines",
  xlsx: "a spreadsheet opens it if its name ends in .csv",
  xls: "a spreadsheet opens it if its name ends in .csv",
};

/** Local. Warns if other programs would take a CSV file of this name for something else. */
export function warnOfName(gang: Gang, path: string): void {
  const extension = extensionOf(path);
  if (!Object.hasOwn(OTHER_WRITERS, extension)) return;
  warnOnce(gang, `${path} is written as CSV, whatever its name says; ${OTHER_WRITERS[extension]}`);
}

function textOf(value: unknown): string {
  if (typeof value === "string") return value;
  if (typeof value === "number" || typeof value === "bigint") return formatNumber(value);
  if (typeof value === "boolean") return String(value);
  if (value === null || value === undefined) return "";
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
  throw new ArgumentError(`a CSV field must be a string, number, bigint, boolean, date or null; got ${show(value)}`);
}
