import type { Gang } from "../../../actors/gang/gang";
import { FormatError } from "../errors";
import type { TextInput } from "../text/open-text";
import { WordCursor } from "../text/word-cursor";
import { failTogether } from "../together";
import type { Collector } from "./collector";
import type { EdgeFile, EdgeFileOptions } from "./edge-file";
import { blocksOf, codeOfWord, nextDataLine } from "./edge-list";
import { type Head, readHead, type Statements } from "./head";

const SPACE = 32;
const COMMA = 44;
const COLON = 58;
const SEMICOLON = 59;

/** Collective. Lines of a vertex and then its out-neighbours, if any. */
export async function readAdjacency(
  gang: Gang,
  input: TextInput,
  head: Head,
  stated: Statements,
  collector: Collector,
  options: EdgeFileOptions,
): Promise<EdgeFile> {
  if (options.weighted) throw new FormatError(input.files[0]!.path, undefined, "an adjacency list has no weights");
  const headerLines = options.header ? 1 : 0;
  const punctuated = isPunctuated(head.lines.slice(headerLines));
  await failTogether(gang, () => {
    const body = input.afterLines((file) => readHead(file, options.skipLines).linesBefore + headerLines);
    for (const block of blocksOf(gang, body)) {
      if (punctuated) blankPunctuation(block.bytes);
      const words = new WordCursor(block);
      while (nextDataLine(words)) {
        const source = codeOfWord(words, collector);
        while (words.nextWord()) collector.edges.add(source, codeOfWord(words, collector));
      }
    }
  });
  return collector.finish(gang, stated.directed, "ignored");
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
