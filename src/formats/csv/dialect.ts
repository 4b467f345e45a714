import { FormatError, quote } from "../errors";
import { readLines } from "../text/blocks";
import { offsetAfterLines } from "../text/line-ends";
import { type TextFile, type TextRange, wholeFile } from "../text/text-file";
import { type Decimal, findDecimal } from "./decimal";
import { type CsvOptions, DEFAULT_MISSING } from "./options";
import { isNumberLike, type Sample, type SampleRow, takeSample } from "./sample";

/** How one CSV file is laid out. It follows from the file's first rows alone, so not from the location count. */
export interface Dialect {
  readonly delimiter: string;
  readonly trim: boolean;
  /** Undefined if the file has no rows at all. */
  readonly columns: readonly string[] | undefined;
  /** The line of the first row, be it a header or not, and how many lines come before the data. */
  readonly firstLine: number;
  readonly headLines: number;
  /** Whether lines were taken for a title. */
  readonly titled: boolean;
  readonly decimal: Decimal;
}

const DELIMITERS = [",", ";", "\t", "|"];
const MAX_TITLE_ROWS = 50;

/** Local. Finds what the options leave open. */
export function findDialect(file: TextFile, options: CsvOptions): Dialect {
  let skipped = options.skipLines ?? 0;
  const after = (lines: number) => ({ ...wholeFile(file), start: offsetAfterLines(file, file.start, lines) });
  const [firstLine = ""] = readLines(after(skipped));
  // Excel's way for a file to state its delimiter.
  const stated = /^"?sep=([!#-~\t])"?\s*$/i.exec(firstLine)?.[1];
  if (stated !== undefined) skipped++;

  const delimiter = options.delimiter ?? stated;
  const sample = delimiter
    ? takeSample(after(skipped), delimiter, options)
    : bestSample(after(skipped), skipped, options);
  const hasHeader = (row: SampleRow) =>
    options.header === "auto" ? holdsNames(row, options) : options.header !== false;
  const titleRows = options.skipLines === undefined && options.header !== false ? countTitleRows(sample) : 0;
  const first = sample.rows[titleRows];
  if (first === undefined) {
    if (sample.fault !== undefined) throw sample.fault;
    const headLines = skipped;
    return {
      delimiter: sample.delimiter,
      trim: false,
      columns: undefined,
      firstLine: 1,
      headLines,
      titled: false,
      decimal: ".",
    };
  }
  const line = skipped + first.linesBefore + 1;
  if (titleRows > 0 && first.cells.every(isNumberLike) && (hasHeader(first) || mayBeOneColumn(sample, options))) {
    const ways = 'give skipLines if it is a title, or delimiter: ";" for one column with decimal commas';
    throw new FormatError(file.path, line, `cannot tell whether the text above is a title or a header; ${ways}`);
  }

  if (
    options.header === "auto" &&
    first.cells.length > 1 &&
    first.cells.every((cell, at) => cell === (at ? `${at - 1}` : ""))
  ) {
    const ways = "give the header option, and note that the first column then holds row numbers";
    throw new FormatError(file.path, line, `the row might be data, or a header as pandas writes it; ${ways}`);
  }

  if (options.columns !== undefined && options.header === undefined && first.cells.some(isNumberLike)) {
    const ways = "give header: false to keep it, or header: true to replace it with the columns option";
    throw new FormatError(file.path, line, `the first row holds numbers, so it may be data; ${ways}`);
  }
  const header = hasHeader(first);
  const body = sample.rows.slice(titleRows + (header ? 1 : 0));
  const columns = nameColumns(first, body, header);
  if (options.columns !== undefined && options.columns.length !== columns.length) {
    const reason = `the row has ${columns.length} fields, but the columns option names ${options.columns.length}`;
    // Named columns may be empty throughout the sample.
    if (options.columns.length < columns.length || options.columns.length > first.cells.length) {
      throw new FormatError(file.path, line, reason);
    }
  }
  const names = options.columns ?? columns;
  const isNumeric = names.map((name) => options.numeric === true || options.numeric?.includes(name));
  const numbers = body.flatMap((row) => row.cells.filter((_, column) => isNumeric[column]));
  return {
    delimiter: sample.delimiter,
    trim: options.trim ?? first.spaced,
    columns: names,
    firstLine: line,
    headLines: skipped + (header ? first.linesThrough : first.linesBefore),
    titled: titleRows > 0,
    decimal: options.decimal ?? findDecimal(numbers, sample.delimiter),
  };
}

/** The delimiter under which most rows have the same number of fields, and more than one. */
function bestSample(range: TextRange, skipped: number, options: CsvOptions): Sample {
  const samples = DELIMITERS.map((delimiter) => takeSample(range, delimiter, options));
  const splitting = samples.filter((sample) => sample.width > 1);
  if (splitting.length === 0) {
    // One column, unless the header says otherwise. A delimiter that splits nothing keeps `1,5` and `a, b` whole.
    const inHeader = samples.find(({ rows }) => rows[0] !== undefined && rows[0].cells.length > 1);
    return inHeader ?? samples.find((sample) => sample.agreement === 1) ?? samples[0]!;
  }
  const top = Math.max(...splitting.map((sample) => sample.agreement));
  const tied = splitting.filter((sample) => sample.agreement === top);
  if (tied.length === 1) return tied[0]!;
  // In `1,5;2,5` both split every row alike, but only the semicolon leaves nothing but numbers.
  const clean = tied.filter(({ rows }) => rows.at(-1)!.cells.every((cell) => /^[\d\s.,e+-]*$/i.test(cell)));
  if (clean.length === 1) return clean[0]!;
  const tabs = tied.find((sample) => sample.delimiter === "\t");
  if (tabs !== undefined && /\.(tsv|tab)(\.gz)?$/i.test(range.file.path)) return tabs;
  const choices = tied.map((sample) => quote(sample.delimiter)).join(" or ");
  const line = skipped + tied[0]!.rows[0]!.linesBefore + 1;
  throw new FormatError(range.file.path, line, `the delimiter could be ${choices}; give the delimiter option`);
}

function countTitleRows({ rows, width }: Sample): number {
  const isLone = ({ cells }: SampleRow) => cells[0] !== "" && cells.slice(1).every((cell) => cell === "");
  const isRemark = (row: SampleRow) => isLone(row) && !isNumberLike(row.cells[0]!);
  const count = rows.findIndex((row) => row.cells.length === width && !isRemark(row));
  if (count <= 0 || count > MAX_TITLE_ROWS || width === 1) return 0;
  const above = rows.slice(0, count);
  if (above.every((row) => isRemark(row) || row.cells[0]!.startsWith("#"))) return count;
  // Rows of several cells might be a header that lacks a name, so they need a blank line or a clear header below.
  const header = rows[count]!;
  const setApart = header.linesBefore > above.at(-1)!.linesThrough && !header.cells.some(isNumberLike);
  const clear = !header.cells.some(isNumberLike) && rows[count + 1]?.cells.some(isNumberLike);
  return (setApart || clear) && above.every((row) => row.cells.length < width || isRemark(row)) ? count : 0;
}

function mayBeOneColumn({ delimiter, width, rows }: Sample, options: CsvOptions): boolean {
  const open = options.delimiter === undefined && options.decimal !== ".";
  return open && delimiter === "," && width === 2 && rows.slice(1).every(({ cells }) => isNumberLike(cells.join()));
}

function holdsNames({ cells }: SampleRow, options: CsvOptions): boolean {
  const missing = options.missing ?? DEFAULT_MISSING;
  const isValue = (cell: string) => /^[+-]?(?:[.,]?\d|(?:nan|inf|infinity)$)/i.test(cell);
  return !cells.some(isValue) && !cells.every((cell) => missing.includes(cell));
}

function nameColumns(first: SampleRow, body: SampleRow[], header: boolean): string[] {
  // Some programs end every row with a delimiter.
  let width = first.cells.length;
  while (width > 1 && first.cells[width - 1] === "" && body.every(({ cells }) => !cells[width - 1])) width--;
  return first.cells.slice(0, width).map((cell, index) => (header && cell !== "" ? cell : `column${index + 1}`));
}
