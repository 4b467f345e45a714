import type { Gang } from "../../../actors/gang/gang";
import { probeOf } from "../../../actors/gang/internals";
import type { TextBlock } from "../text/blocks";
import type { TextInput } from "../text/open-text";
import type { WordCursor } from "../text/word-cursor";
import { type Collector, plainInteger } from "./collector";

const HASH = 35;
const PERCENT = 37;

/** Moves to the next line that is no comment. Only a marker at the start of a line makes one. */
export function nextDataLine(words: WordCursor): boolean {
  while (words.nextLine()) if (words.first !== HASH && words.first !== PERCENT) return true;
  return false;
}

export function codeOfWord(words: WordCursor, collector: Collector): number {
  const id = plainInteger(words.bytes, words.start, words.end);
  return id === undefined
    ? collector.codeOfText(words.text(), words.block, words.start)
    : collector.table.codeOfInteger(id);
}

/** Local. The size of this location's share; Infinity for a packed file. */
export const bytesOf = ({ ranges }: TextInput): number => ranges.reduce((sum, { start, end }) => sum + end - start, 0);

/** Local. The blocks of this location, with a progress bar. */
export function* blocksOf(gang: Gang, input: TextInput): Generator<TextBlock> {
  const probe = probeOf(gang);
  const total = bytesOf(input);
  let done = 0;
  for (const block of input.blocks()) {
    yield block;
    done += block.bytes.length;
    probe.progress("reading edges: bytes", done, Number.isFinite(total) ? total : undefined);
  }
}
