import { formatBytes } from "../../../actors/base/bytes";
import { LimitError } from "../../../actors/base/errors";
import type { Framing, TextBlock } from "../text/blocks";
import { CR, LF } from "../text/line-ends";
import { nativeQuoting } from "./quoting-native";
import type { Syntax } from "./syntax";

export const QUOTE = 34;
export const SPACE = 32;
export const TAB = 9;

/** Whether the line that starts at `start` is a comment. */
export function startsComment(bytes: Buffer, start: number, { comment, blanks }: Syntax): boolean {
  if (comment === undefined) return false;
  let at = start;
  while (blanks && (bytes[at] === SPACE || bytes[at] === TAB)) at++;
  for (let index = 0; index < comment.length; index++) if (bytes[at + index] !== comment[index]) return false;
  return true;
}

/** Whether `at` lies in a comment line. `from` is where the text outside quotes began. */
function isInComment(bytes: Buffer, from: number, at: number, syntax: Syntax): boolean {
  let start = at;
  while (start > from && bytes[start - 1] !== LF && bytes[start - 1] !== CR) start--;
  return (start > from || from === 0) && startsComment(bytes, start, syntax);
}

/** The next quote from `from` that starts a field, or -1. One inside a bare field, as in `5" nail`, is just text. */
function openingQuote(bytes: Buffer, from: number, syntax: Syntax): number {
  const { delimiter, blanks, comment } = syntax;
  for (let at = bytes.indexOf(QUOTE, from); at >= 0; at = bytes.indexOf(QUOTE, at + 1)) {
    let before = at - 1;
    while (before >= 0 && bytes[before] === SPACE && delimiter !== SPACE) before--;
    const byte = before < 0 ? LF : bytes[before];
    const startsField = byte === delimiter || byte === LF || byte === CR || (blanks && byte === TAB);
    if (startsField && (comment === undefined || !isInComment(bytes, from, at, syntax))) return at;
  }
  return -1;
}

/** The next quote from `from` that is not doubled, or -1. */
export function closingQuote(bytes: Buffer, from: number): number {
  let at = bytes.indexOf(QUOTE, from);
  while (at >= 0 && bytes[at + 1] === QUOTE) at = bytes.indexOf(QUOTE, at + 2);
  return at;
}

/** Undefined unless C can do the walk, and there are quotes to make that worthwhile. */
function walkNatively(bytes: Buffer, startsInside: boolean, { blanks, comment, delimiter }: Syntax) {
  const native = blanks || comment !== undefined || !bytes.includes(QUOTE) ? undefined : nativeQuoting(bytes.length);
  const outcome = native?.walk(bytes, bytes.length, Number(startsInside), delimiter);
  return outcome === undefined ? undefined : { lastEnd: Math.floor(outcome / 2), endsInside: outcome % 2 === 1 };
}

/** Calls `visit` with each stretch of `bytes` that lies outside quotes. Returns whether they end inside. */
export function walkUnquoted(
  bytes: Buffer,
  startsInside: boolean,
  syntax: Syntax,
  visit?: (start: number, end: number) => void,
): boolean {
  const walked = visit === undefined ? walkNatively(bytes, startsInside, syntax) : undefined;
  if (walked !== undefined) return walked.endsInside;
  let start = startsInside ? closingQuote(bytes, 0) + 1 : 0;
  if (startsInside && start === 0) return true;
  for (;;) {
    const opening = openingQuote(bytes, start, syntax);
    visit?.(start, opening < 0 ? bytes.length : opening);
    if (opening < 0) return false;
    start = closingQuote(bytes, opening + 1) + 1;
    if (start === 0) return true;
  }
}

export function rowTooLong(block: TextBlock, offset: number): LimitError {
  const place = `${block.file.path}:${block.lineAt(offset)}`;
  const limit = formatBytes(block.file.maxLineBytes);
  return new LimitError(`${place}: the row is longer than ${limit}; close its quote, or raise maxLineBytes`);
}

/** Lets blocks end only at line ends outside quotes. */
export function recordFraming(syntax: Syntax): Framing {
  return {
    lastEnd(bytes) {
      const walked = syntax.quotes ? walkNatively(bytes, false, syntax) : undefined;
      if (walked !== undefined) return walked.lastEnd;
      const stretches: number[] = [];
      if (syntax.quotes) walkUnquoted(bytes, false, syntax, (start, end) => stretches.push(start, end));
      else stretches.push(0, bytes.length);
      for (let index = stretches.length - 2; index >= 0; index -= 2) {
        for (let at = stretches[index + 1]! - 1; at >= stretches[index]!; at--) {
          if (bytes[at] === LF || (bytes[at] === CR && at + 1 < bytes.length)) return at + 1;
        }
      }
      return 0;
    },
    tooLong: (block) => rowTooLong(block, 0),
  };
}
