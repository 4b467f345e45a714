import { readLines } from "../text/blocks";
import { type TextFile, wholeFile } from "../text/text-file";

export const SAMPLE_LINES = 100;
const MAX_COMMENTS = 1000;

/** The first lines of a file, from which its layout is decided. */
export interface Head {
  /** The comments above the first other line, with their markers. */
  readonly comments: string[];
  /** Lines before that one, blank and skipped ones included. */
  readonly linesBefore: number;
  /** The first lines that are neither blank nor comments, trimmed. */
  readonly lines: string[];
}

/** Local. */
export function readHead(file: TextFile, skipLines = 0): Head {
  const head = { comments: [] as string[], linesBefore: 0, lines: [] as string[] };
  for (const text of readLines(wholeFile(file))) {
    const line = head.linesBefore < skipLines ? "" : text.trim();
    const isComment = line.startsWith("#") || line.startsWith("%");
    if (line !== "" && !isComment) {
      if (head.lines.push(line) === SAMPLE_LINES) break;
    } else if (head.lines.length === 0) {
      head.linesBefore++;
      if (isComment && head.comments.length < MAX_COMMENTS) head.comments.push(line);
    }
  }
  return head;
}

/** The space or tab between quoted ids, as R writes them. Quotes are the CSV reader's business. */
export function delimiterOfQuoted({ lines }: Head): string | undefined {
  const pair = /^"[^"]*"([ \t])[^\s,;|]|^[^\s",;|]+([ \t])"[^"]*"(?:\s|$)/;
  const match = lines.map((line) => pair.exec(line)).find((each) => each !== null);
  return match?.[1] ?? match?.[2];
}
