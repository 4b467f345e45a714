import { formatBytes } from "../../../actors/base/bytes";
import { LimitError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { type Framing, readRecordBlocks, type TextBlock } from "../text/blocks";
import { CR, LF, offsetAfterLines } from "../text/line-ends";
import type { TextFile, TextRange } from "../text/text-file";
import { gatherOrFail } from "../together";
import type { Syntax } from "./options";

export const QUOTE = 34;
export const SPACE = 32;

/** The next quote from `from` that starts a field, or -1. One inside a bare field, as in `5" nail`, is just text. */
function openingQuote(bytes: Buffer, from: number, delimiter: number): number {
  for (let at = bytes.indexOf(QUOTE, from); at >= 0; at = bytes.indexOf(QUOTE, at + 1)) {
    let before = at - 1;
    while (before >= 0 && bytes[before] === SPACE && delimiter !== SPACE) before--;
    if (before < 0 || bytes[before] === delimiter || bytes[before] === LF || bytes[before] === CR) return at;
  }
  return -1;
}

/** The next quote from `from` that is not doubled, or -1. */
export function closingQuote(bytes: Buffer, from: number): number {
  let at = bytes.indexOf(QUOTE, from);
  while (at >= 0 && bytes[at + 1] === QUOTE) at = bytes.indexOf(QUOTE, at + 2);
  return at;
}

/** Calls `visit` with each stretch of `bytes` that lies outside quotes. Returns whether they end inside. */
function walkUnquoted(
  bytes: Buffer,
  startsInside: boolean,
  delimiter: number,
  visit?: (start: number, end: number) => void,
): boolean {
  let start = startsInside ? closingQuote(bytes, 0) + 1 : 0;
  if (startsInside && start === 0) return true;
  for (;;) {
    const opening = openingQuote(bytes, start, delimiter);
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
      const stretches: number[] = [];
      if (syntax.quotes) walkUnquoted(bytes, false, syntax.delimiter, (start, end) => stretches.push(start, end));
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

/** What a range of lines does to the state "inside quotes", which its own location cannot know yet. */
interface Passage {
  file: number;
  start: number;
  end: number;
  /** Whether it ends inside quotes, if it starts outside, and if it starts inside. */
  endsInside: [boolean, boolean];
  /** If it starts inside: the offset of the first record that starts in it, or at its end. */
  firstRecord: number | undefined;
}

function passageOf(range: TextRange, file: number, delimiter: number): Passage {
  const endsInside: [boolean, boolean] = [false, true];
  let firstRecord: number | undefined;
  for (const block of readRecordBlocks(range)) {
    const { bytes } = block;
    endsInside[0] = walkUnquoted(bytes, endsInside[0], delimiter);
    endsInside[1] = walkUnquoted(bytes, endsInside[1], delimiter, (start, end) => {
      for (let at = start; at < end && firstRecord === undefined; at++) {
        if (bytes[at] !== LF && bytes[at] !== CR) continue;
        firstRecord = offsetAfterLines(range.file, range.start, block.linesBefore(at) + 1);
      }
    });
  }
  return { file, start: range.start, end: range.end, endsInside, firstRecord };
}

/**
 * Collective. Moves the borders between locations off line ends that lie inside quotes, so that every range holds
 * whole records. Each location passes over its lines once, for both states that they might start in.
 */
export async function alignToRecords(
  gang: Gang,
  files: readonly TextFile[],
  ranges: readonly TextRange[],
  syntaxOf: (file: TextFile) => Syntax,
): Promise<TextRange[]> {
  const held = await gang.allGather(ranges.map(({ file }) => files.indexOf(file)));
  const indices = held.flat();
  const split = new Set(indices.filter((index, at) => index === indices[at + 1] && syntaxOf(files[index]!).quotes));
  if (split.size === 0) return [...ranges];
  const reports = await gatherOrFail(gang, () =>
    ranges.flatMap((range, at) => {
      const index = held[gang.rank]![at]!;
      return split.has(index) ? [passageOf(range, index, syntaxOf(range.file).delimiter)] : [];
    }),
  );

  return ranges.map((range, at) => {
    const passages = reports.flat().filter(({ file }) => file === held[gang.rank]![at]);
    if (passages.length === 0) return range;
    let inside = false;
    const starts = passages.map((passage) => {
      const start = inside ? passage.firstRecord : passage.start;
      inside = passage.endsInside[inside ? 1 : 0];
      return start;
    });
    const mine = passages.findIndex(({ start }) => start === range.start);
    const end = starts.slice(mine + 1).find((start) => start !== undefined) ?? range.file.size;
    return { file: range.file, start: starts[mine] ?? end, end };
  });
}
