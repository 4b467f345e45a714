import { LimitError } from "../../../actors/base/errors";
import { FormatError } from "../errors";
import { countLineEnds } from "../text/line-ends";
import type { TextRange } from "../text/text-file";
import { readCursors } from "./cursor";
import { type CsvOptions, syntaxOf } from "./options";

const SAMPLE_ROWS = 1000;
const SAMPLE_FIELDS = 50_000;

export interface SampleRow {
  /** Trimmed. */
  readonly cells: string[];
  /** The lines of the sampled range before this row, and through its end. */
  readonly linesBefore: number;
  readonly linesThrough: number;
}

/** The first rows of a file, as one delimiter splits them. */
export interface Sample {
  readonly delimiter: string;
  readonly rows: SampleRow[];
  /** The commonest number of fields, and the share of rows that have it. */
  readonly width: number;
  readonly agreement: number;
  /** What cut the sample short, if anything did. */
  readonly fault: Error | undefined;
}

export function takeSample(range: TextRange, delimiter: string, options: CsvOptions): Sample {
  const rows: SampleRow[] = [];
  let fault: Error | undefined;
  try {
    let fields = 0;
    for (const row of readRows(range, delimiter, options)) {
      fields += row.cells.length;
      if (rows.push(row) === SAMPLE_ROWS || (fields > SAMPLE_FIELDS && rows.length > 2)) break;
    }
  } catch (error) {
    if (!(error instanceof FormatError || error instanceof LimitError)) throw error;
    fault = error;
  }
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [width, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  return { delimiter, rows, width, agreement: count / Math.max(1, rows.length + (fault ? 1 : 0)), fault };
}

function* readRows(range: TextRange, delimiter: string, options: CsvOptions): Generator<SampleRow> {
  let lines = 0;
  for (const cursor of readCursors(range, syntaxOf(delimiter, options))) {
    let counted = 0;
    const linesUpTo = (offset: number) => {
      lines += countLineEnds(cursor.bytes.subarray(counted), offset - counted);
      counted = offset;
      return lines;
    };
    while (cursor.nextRecord()) {
      const cells = cursor.texts().map((cell) => cell.trim());
      yield { cells, linesBefore: linesUpTo(cursor.start), linesThrough: linesUpTo(cursor.next) };
    }
    linesUpTo(cursor.bytes.length);
  }
}

/** Whether a cell is a number with either decimal mark. */
export function isNumberLike(cell: string): boolean {
  return /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i.test(cell);
}
