import { type ByteSize, parseBytes } from "../../../actors/base/bytes";
import { checkChoice, checkFlag, checkInteger, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { checkTextOptions, TEXT_OPTIONS, type TextOptions } from "../text/text-file";

export interface CsvOptions extends TextOptions {
  /** One ASCII character, or `"blanks"` for any run of spaces and tabs. Default: whichever of comma, semicolon, tab and bar each file uses. */
  delimiter?: string | undefined;
  /** Whether `"` quotes a field. Default: true, but for a tab-separated file whose quotes do not pair up. */
  quotes?: boolean | undefined;
  /** Whether spaces around unquoted text go. Default: only if a space follows every delimiter of the first row. */
  trim?: boolean | undefined;
  /** Whether the first row names the columns. `"auto"`: if it holds no number. */
  header?: boolean | "auto" | undefined;
  /** Names for the columns, in place of the header's, or of `column1`, `column2`, ... */
  columns?: readonly string[] | undefined;
  /** Lines above the table. Default: a title is recognised, and passed over with a warning. */
  skipLines?: number | undefined;
  /** What starts a line that is to be passed over, such as `"#"`. Default: no line is. */
  comment?: string | undefined;
  /** Whether a row with too few fields gets empty ones. Default: it is an error. */
  padRows?: boolean | undefined;
  /** What becomes of rows that hold only delimiters. Default: `"skip"`, but a matrix keeps those between its rows. */
  emptyRows?: "keep" | "skip" | undefined;
  /** The columns to read as numbers, or `true` for all. */
  numeric?: readonly string[] | true | undefined;
  /** The decimal mark of numeric columns. Giving it settles numbers such as `1,234`. Default: found from each file. */
  decimal?: "." | "," | undefined;
  /** What stands for NaN in a numeric column. Default: an empty field, `NA`, `N/A`, `n/a`, `#N/A`, `NULL` and `null`. */
  missing?: readonly string[] | undefined;
  /** The longest field accepted. Default: `maxLineBytes`, which also limits a whole row. */
  maxFieldBytes?: ByteSize | undefined;
}

export const CSV_OPTIONS = [
  ...TEXT_OPTIONS,
  "delimiter",
  "quotes",
  "trim",
  "header",
  "columns",
  "skipLines",
  "comment",
  "padRows",
  "emptyRows",
  "numeric",
  "decimal",
  "missing",
  "maxFieldBytes",
] as const;

export const DEFAULT_MISSING = ["", "NA", "N/A", "n/a", "#N/A", "NULL", "null"];

export function checkDelimiter(delimiter: unknown): void {
  if (typeof delimiter === "string" && delimiter.length === 1 && delimiter < "\x80" && !'"\r\n'.includes(delimiter)) {
    return;
  }
  throw new ArgumentError(`delimiter must be one ASCII character, not a quote or line end; got ${show(delimiter)}`);
}

/** Local. Checks the values of the CSV options, so that a lazy reader can refuse them at its call. */
export function checkCsvOptions(options: CsvOptions): void {
  checkTextOptions(options);
  if (options.delimiter !== undefined && options.delimiter !== "blanks") checkDelimiter(options.delimiter);
  const { comment = "#" } = options;
  if (typeof comment !== "string" || !/^[^\s"][^"\r\n]*$/.test(comment)) {
    throw new ArgumentError(`comment must be the text that starts a comment line, such as "#"; got ${show(comment)}`);
  }
  checkFlag("padRows", options.padRows);
  checkChoice("emptyRows", options.emptyRows ?? "skip", ["keep", "skip"]);
  checkFlag("quotes", options.quotes, true);
  checkFlag("trim", options.trim, true);
  checkChoice("header", options.header ?? true, [true, false, "auto"]);
  checkChoice("decimal", options.decimal ?? ".", [".", ","]);
  checkInteger("skipLines", options.skipLines ?? 0, 0);
  checkStrings("columns", options.columns ?? []);
  checkStrings("missing", options.missing ?? []);
  if (options.numeric !== true) checkStrings("numeric", options.numeric ?? []);
  parseBytes("maxFieldBytes", options.maxFieldBytes ?? 0);
}

function checkStrings(name: string, list: unknown): void {
  if (Array.isArray(list) && list.every((item) => typeof item === "string")) return;
  throw new ArgumentError(`${name} must be an array of strings; got ${show(list)}`);
}
