import { LimitError } from "../../../actors/base/errors";
import { FormatError } from "../errors";
import { countLineEnds } from "../text/line-ends";
import type { TextRange } from "../text/text-file";
import { type CsvCursor, readCursors } from "./cursor";
import type { CsvOptions } from "./options";
import { QUOTE, SPACE } from "./quoting";
import { syntaxOf } from "./syntax";

const SAMPLE_ROWS = 1000;
const SAMPLE_CHARACTERS = 1 << 17;
const FEWEST_ROWS = 8;

export interface SampleRow {
  /** Trimmed. */
  readonly cells: string[];
  /** Whether a space follows every delimiter. */
  readonly spaced: boolean;
  /** Whether some field is in quotes, and whether one that is not holds a quote. */
  readonly quoted: boolean;
  readonly strayQuote: boolean;
  /** The lines of the sampled range before this row, and through its end. */
  readonly linesBefore: number;
  readonly linesThrough: number;
}

/** The first rows of a file, as one delimiter splits them. */
export interface Sample {
  readonly delimiter: string;
  readonly rows: SampleRow[];
  /** The commonest number of fields, and the share of rows that have it. With `padRows`, the greatest number. */
  readonly width: number;
  readonly agreement: number;
  /** What cut the sample short, if anything did. */
  readonly fault: Error | undefined;
}

export function takeSample(range: TextRange, delimiter: string, options: CsvOptions): Sample {
  const sample = sampleOf(range, delimiter, options);
  if (sample.fault === undefined || !mayHaveBareQuotes(delimiter, sample.rows[0], options)) return sample;
  const bare = sampleOf(range, delimiter, { ...options, quotes: false });
  return bare.width > 1 || options.delimiter === delimiter ? bare : sample;
}

/** A tab-separated file may use `"` as text, unless an option or a quoted field in its first row says otherwise. */
export function mayHaveBareQuotes(delimiter: string, first: SampleRow | undefined, options: CsvOptions): boolean {
  return delimiter === "\t" && options.quotes === undefined && !first?.quoted;
}

function sampleOf(range: TextRange, delimiter: string, options: CsvOptions): Sample {
  const rows: SampleRow[] = [];
  let fault: Error | undefined;
  try {
    let characters = 0;
    for (const row of readRows(range, delimiter, options)) {
      for (const cell of row.cells) characters += cell.length + 1;
      if (rows.push(row) === SAMPLE_ROWS || (characters > SAMPLE_CHARACTERS && rows.length >= FEWEST_ROWS)) break;
    }
  } catch (error) {
    if (!(error instanceof FormatError || error instanceof LimitError)) throw error;
    fault = error;
  }
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  let [width, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  if (options.padRows) {
    // No row may then be longer than the header, which is the first row that splits.
    const first = rows.find(({ cells }) => cells.length > 1)?.cells.length ?? width;
    width = options.header === false ? Math.max(0, ...counts.keys()) : first;
    count = rows.filter(({ cells }) => cells.length > 1 && cells.length <= width).length;
  }
  return { delimiter, rows, width, agreement: count / Math.max(1, rows.length + (fault ? 1 : 0)), fault };
}

function* readRows(range: TextRange, delimiter: string, options: CsvOptions): Generator<SampleRow> {
  let lines = 0;
  for (const cursor of readCursors(range, { ...syntaxOf(delimiter, options), keepsEmptyRows: false })) {
    let counted = 0;
    const linesUpTo = (offset: number) => {
      lines += countLineEnds(cursor.bytes.subarray(counted), offset - counted);
      counted = offset;
      return lines;
    };
    while (cursor.nextRecord()) {
      const cells = cursor.texts().map((cell) => cell.trim());
      yield {
        cells,
        spaced: cursor.count > 1 && cells.every((_, field) => field === 0 || followsSpace(cursor, field)),
        quoted: cells.some((_, field) => cursor.isQuoted(field)),
        strayQuote: cells.some((cell, field) => !cursor.isQuoted(field) && cell.includes('"')),
        linesBefore: linesUpTo(cursor.start),
        linesThrough: linesUpTo(cursor.next),
      };
    }
    linesUpTo(cursor.bytes.length);
  }
}

/** Whether the field, with any quotes, was written after a space. */
function followsSpace({ bytes, starts }: CsvCursor, field: number): boolean {
  const start = starts[field]!;
  return bytes[bytes[start - 1] === QUOTE ? start - 2 : start] === SPACE;
}
