import type { Team } from "../../../actors/team/team";
import { readRecordBlocks } from "../text/blocks";
import { CR, LF, offsetAfterLines } from "../text/line-ends";
import type { TextInput } from "../text/open-text";
import type { TextFile, TextRange } from "../text/text-file";
import { walkUnquoted } from "./quoting";
import type { Syntax } from "./syntax";

/**
 * Whether some lines end inside quotes: the first entry if they start outside quotes, the second if they start inside.
 */
type Passage = [boolean, boolean];

const UNCHANGED: Passage = [false, true];
const OUTSIDE: Passage = [false, false];

const follow = (first: Passage, second: Passage): Passage => [second[+first[0]]!, second[+first[1]]!];

/** `startsTable`: the range is known to start outside quotes, which halves the work. */
function passageOf(range: TextRange, syntax: Syntax, startsTable: boolean): Passage {
  const passage: Passage = [false, !startsTable];
  for (const { bytes } of readRecordBlocks(range)) {
    const haveMet = passage[0] === passage[1];
    passage[0] = walkUnquoted(bytes, passage[0], syntax);
    passage[1] = haveMet ? passage[0] : walkUnquoted(bytes, passage[1], syntax);
  }
  return passage;
}

/** Where the next record starts, from a line start inside quotes. The end of the file, if the row is too long. */
function nextRecordStart(file: TextFile, offset: number, syntax: Syntax): number {
  let found: number | undefined;
  let inside = true;
  for (const block of readRecordBlocks({ file, start: offset, end: file.size })) {
    const { bytes } = block;
    inside = walkUnquoted(bytes, inside, syntax, (start, end) => {
      for (let at = start; at < end && found === undefined; at++) {
        if (bytes[at] === LF || bytes[at] === CR) found = offsetAfterLines(file, offset, block.linesBefore(at) + 1);
      }
    });
    if (found !== undefined || block.position > file.maxLineBytes) break;
  }
  return found ?? file.size;
}

/**
 * Collective. Moves the borders between locations off line ends that lie inside quotes, so that every range holds
 * whole records. A location whose lines end within a file works out what they do to the state "inside quotes", from
 * both states that they might start in, and a prefix scan tells each which state it really starts in.
 */
export async function alignToRecords(
  team: Team,
  { ranges, mayHoldQuotes }: TextInput,
  syntaxOf: (file: TextFile) => Syntax,
): Promise<TextRange[]> {
  const last = ranges.at(-1);
  let passage = UNCHANGED;
  if (last !== undefined) {
    const syntax = syntaxOf(last.file);
    const startsTable = ranges.length > 1 || team.rank === 0;
    if (last.file.packing !== undefined || last.end >= last.file.size || !syntax.quotes) passage = OUTSIDE;
    else if (mayHoldQuotes) passage = passageOf(last, syntax, startsTable);
    else if (startsTable) passage = OUTSIDE;
  }
  const [startsInside] = await team.gang.exclusiveScan<Passage>(passage, follow, OUTSIDE);
  const endsInside = passage[+startsInside];
  return ranges.flatMap((range, index) => {
    const { file } = range;
    const start = index === 0 && startsInside ? nextRecordStart(file, range.start, syntaxOf(file)) : range.start;
    const end = range === last && endsInside ? nextRecordStart(file, range.end, syntaxOf(file)) : range.end;
    return start < end ? [{ file, start, end }] : [];
  });
}
