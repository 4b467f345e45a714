import { LimitError } from "../../../actors/base/errors";
import { FormatError } from "../errors";
import { countLineEnds } from "../text/line-ends";
import type { TextRange } from "../text/text-file";
import { readCursors } from "./cursor";
import { type CsvOptions, syntaxOf } from "./options";
import { QUOTE, SPACE } from "./quoting";

const SAMPLE_ROWS = 1000;
const SAMPLE_CHARACTERS = 1 << 17;
const FEWEST_ROWS = 8;

export interface SampleRow {
  /** Trimmed. */
  readonly cells: string[];
  /** Whether a space follows every delimiter. */
  readonly spaced: boolean;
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
      const spaced =
        cursor.count > 1 && cursor.starts.slice(1, cursor.count).every((start) => followsSpace(cursor.bytes, start));
      yield { cells, spaced, linesBefore: linesUpTo(cursor.start), linesThrough: linesUpTo(cursor.next) };
    }
    linesUpTo(cursor.bytes.length);
  }
}

/** Whether the field that starts at `start`, inside any quotes, was written after a space. */
function followsSpace(bytes: Uint8Array, start: number): boolean {
  return bytes[bytes[start - 1] === QUOTE ? start - 2 : start] === SPACE;
}

/** Whether a cell is a number with either decimal mark. */
export function isNumberLike(cell: string): boolean {
  return /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i.test(cell);
}
