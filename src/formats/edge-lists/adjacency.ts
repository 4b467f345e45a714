import type { Team } from "../../../actors/team/team";
import { FormatError } from "../errors";
import { WordCursor } from "../text/word-cursor";
import type { EdgeFile } from "./edge-file";
import { readHead } from "./head";
import { blocksOf, codeOfWord, nextDataLine } from "./lines";
import type { Reading } from "./reading";

const SPACE = 32;
const COMMA = 44;
const COLON = 58;
const SEMICOLON = 59;

/** Collective. Lines of a vertex and then its out-neighbours, if any. */
export function readAdjacency(
  team: Team,
  { input, path, head, stated, collector, options }: Reading,
): Promise<EdgeFile> {
  if (options.weighted) throw new FormatError(path, undefined, "an adjacency list has no weights");
  const headerLines = options.header ? 1 : 0;
  const punctuated = isPunctuated(head.lines.slice(headerLines));
  const body = input.afterLines((file) => readHead(file, options.skipLines).linesBefore + headerLines);
  for (const block of blocksOf(team.parent, body)) {
    if (punctuated) blankPunctuation(block.bytes);
    const words = new WordCursor(block);
    while (nextDataLine(words)) {
      const source = codeOfWord(words, collector);
      while (words.nextWord()) collector.edges.add(source, codeOfWord(words, collector));
    }
  }
  return collector.finish(team, stated.directed, "ignored");
}

/** Whether the lines are like `1: 2, 3`. Among names, such marks may be part of a name, unless a colon ends each first word. */
function isPunctuated(lines: readonly string[]): boolean {
  const areIntegers = lines.every((line) => /^\d+\s*:?[\d\s,;]*$/.test(line));
  const areLabelled = lines.every((line) => /^[^\s:]+\s*:(?:\s[^:]*)?$/.test(line));
  return (areIntegers || areLabelled) && lines.some((line) => /[:,;]/.test(line));
}

function blankPunctuation(bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] === COMMA || bytes[at] === COLON || bytes[at] === SEMICOLON) bytes[at] = SPACE;
  }
}
