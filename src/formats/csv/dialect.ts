import { FormatError } from "../errors";
import { headOf } from "../sources/file-kinds";
import { readLines } from "../text/blocks";
import { offsetAfterLines } from "../text/line-ends";
import { type TextFile, wholeFile } from "../text/text-file";
import { isNumberLike } from "./cells";
import { findNotation, type Notation } from "./decimal";
import { bestSample } from "./delimiter";
import { findHeader, hasRowLabels, nameApart, nameColumns, withRowLabelColumn } from "./header";
import type { CsvOptions } from "./options";
import { mayHaveBareQuotes, type Sample, takeSample } from "./sample";
import { findTitle } from "./title";

/** How one CSV file is laid out. It follows from the files' first rows alone, so not from the location count. */
export interface Dialect {
  readonly delimiter: string;
  readonly trim: boolean;
  /** Undefined if the file has no rows at all. */
  readonly columns: readonly string[] | undefined;
  /** The header's cells, if there is one, and the number of fields in the first row. */
  readonly header: readonly string[] | undefined;
  readonly fields: number;
  /** The first cells of the first row of data. */
  readonly firstCells: readonly string[];
  /** Whether the first column only labels the rows. */
  readonly hasRowLabels: boolean;
  /** The line of the first row, be it a header or not, and how many lines come before the data. */
  readonly firstLine: number;
  readonly headLines: number;
  readonly notation: Notation;
  readonly mayHaveBareQuotes: boolean;
  /** The guesses that were made, for the user. */
  readonly warnings: readonly string[];
}

/**
 * Local. Finds what the options leave open. `lead` is the dialect of the first file of the same source. A file that
 * starts as that one does is another part of it, and nothing is guessed anew.
 */
export function findDialect(file: TextFile, options: CsvOptions, lead?: Dialect): Dialect {
  let skipped = options.skipLines ?? 0;
  const after = (lines: number) => ({ ...wholeFile(file), start: offsetAfterLines(file, file.start, lines) });
  if (options.delimiter === undefined && options.header !== false) refuseJson(file);
  const [firstLine = ""] = readLines(after(skipped));
  // Excel's way for a file to state its delimiter.
  const stated = /^"?sep=([!#-~\t])"?\s*$/i.exec(firstLine)?.[1];
  if (stated !== undefined) skipped++;
  const range = after(skipped);

  if (lead !== undefined && stated === undefined) {
    const sample = takeSample(range, lead.delimiter, options);
    if (continues(lead, sample, options)) {
      const own = describe(file, sample, 0, skipped, { ...options, header: lead.header !== undefined });
      const { trim, hasRowLabels, mayHaveBareQuotes } = lead;
      return { ...own, trim, hasRowLabels, mayHaveBareQuotes, warnings: [] };
    }
  }
  const delimiter = options.delimiter ?? stated;
  const found = delimiter ? takeSample(range, delimiter, options) : bestSample(range, skipped, options);
  const sample = options.numeric === true && options.header !== false ? withRowLabelColumn(found) : found;
  const titleRows = options.skipLines === undefined && options.header !== false ? countTitle(file, sample, options) : 0;
  return describe(file, sample, titleRows, skipped, options);
}

function refuseJson(file: TextFile): void {
  const start = /^\s*(?:(\[)\s*[{[]\s*[\d"-]|\{\s*"[^"\n]*"\s*:)[^\t]*$/.exec(headOf(file).slice(file.start, 200));
  if (start === null) return;
  const way = `read it with Dataset.readJsonLines${start[1] ? " and array: true" : ""}, or if it is CSV, give the delimiter option`;
  throw new FormatError(file.path, 1, `this looks like JSON; ${way}`);
}

function continues(lead: Dialect, { rows, width }: Sample, options: CsvOptions): boolean {
  const [first, ...body] = rows;
  if (first === undefined) return false;
  if (lead.header !== undefined) return Bun.deepEquals(first.cells, lead.header);
  const fits = first.cells.length === lead.fields || (options.padRows === true && width > 1);
  return fits && !findHeader(first, body, options).isHeader;
}

function countTitle(file: TextFile, sample: Sample, options: CsvOptions): number {
  const { rows, inDoubt } = findTitle(sample, options);
  if (rows === 0) return 0;
  const first = sample.rows[rows]!;
  const isBare = first.cells.every(isNumberLike) && (options.header !== "auto" || mayBeOneColumn(sample, options));
  if (!inDoubt && !isBare) return rows;
  const asHeader =
    sample.rows[0]!.cells.length > 1 ? "skipLines: 0 if it is the header" : 'delimiter: "\\t" for one column';
  const ways = `give skipLines: ${first.linesBefore} if it is a title, or ${asHeader}`;
  const reason = `cannot tell whether the text above is a title or a header; ${ways}`;
  throw new FormatError(file.path, first.linesBefore + 1, reason);
}

/** Whether the rows may be numbers with decimal commas. */
function mayBeOneColumn({ delimiter, width, rows }: Sample, options: CsvOptions): boolean {
  const open = options.delimiter === undefined && options.decimal !== ".";
  return open && delimiter === "," && width === 2 && rows.slice(1).every(({ cells }) => isNumberLike(cells.join()));
}

function describe(file: TextFile, sample: Sample, titleRows: number, skipped: number, options: CsvOptions): Dialect {
  const { delimiter } = sample;
  const rows = sample.rows.slice(titleRows);
  const [first] = rows;
  if (first === undefined && sample.fault !== undefined) throw sample.fault;
  const line = skipped + (first?.linesBefore ?? 0) + 1;
  const { isHeader = false, warning, refusal } = first === undefined ? {} : findHeader(first, rows.slice(1), options);
  if (refusal !== undefined) throw new FormatError(file.path, line, refusal);
  const header = isHeader ? first : undefined;
  const body = rows.slice(isHeader ? 1 : 0);
  const fields = options.padRows && !isHeader ? sample.width : (first?.cells.length ?? 0);

  const found = nameColumns(header, rows, fields);
  const { names, warning: renamed } = options.columns ? { names: options.columns } : nameApart(found);
  // `columns` may name more than the sample shows, since the last columns may be empty in all its rows.
  if (names.length < found.length || (first !== undefined && names.length > fields && !options.padRows)) {
    const reason = `the row has ${found.length} fields, but the columns option names ${names.length}`;
    throw new FormatError(file.path, line, reason);
  }
  const numeric = options.numeric === true ? undefined : new Set(options.numeric);
  const numbers = body.flatMap(({ cells }) => cells.filter((_, column) => numeric?.has(names[column]!) ?? true));
  const titled = `the text above line ${line} is taken for a title; if wrong, give the skipLines or delimiter option`;
  const hasHead = titleRows > 0 || options.emptyRows !== "keep";
  return {
    delimiter,
    trim: options.trim ?? first?.spaced ?? false,
    columns: first && names,
    header: header?.cells,
    fields,
    firstCells: body[0]?.cells.slice(0, 100) ?? [],
    hasRowLabels: header !== undefined && hasRowLabels(header, body),
    firstLine: line,
    headLines: skipped + (header?.linesThrough ?? (hasHead ? (first?.linesBefore ?? 0) : 0)),
    notation: findNotation(numbers, delimiter, options),
    mayHaveBareQuotes: mayHaveBareQuotes(delimiter, first, options),
    warnings: [titleRows > 0 ? titled : undefined, warning, options.header === "auto" ? undefined : renamed].flatMap(
      (text) => (text === undefined ? [] : [`${file.path}: ${text}`]),
    ),
  };
}
