import type { Gang } from "../../../actors/gang/gang";
import { FormatError } from "../errors";
import type { TextInput } from "../text/open-text";
import { WordCursor } from "../text/word-cursor";
import { failTogether } from "../together";
import type { Collector } from "./collector";
import type { EdgeFile, EdgeFileOptions } from "./edge-file";
import { blocksOf, codeOfWord, nextDataLine } from "./edge-list";
import type { Statements } from "./head";

/** Collective. Lines of a vertex and then its out-neighbours, if any. */
export async function readAdjacency(
  gang: Gang,
  input: TextInput,
  stated: Statements,
  collector: Collector,
  options: EdgeFileOptions,
): Promise<EdgeFile> {
  if (options.weighted) throw new FormatError(input.files[0]!.path, undefined, "an adjacency list has no weights");
  await failTogether(gang, () => {
    for (const block of blocksOf(
      gang,
      input.afterLines(() => options.skipLines ?? 0),
    )) {
      const words = new WordCursor(block);
      while (nextDataLine(words)) {
        const source = codeOfWord(words, collector);
        while (words.nextWord()) collector.edges.add(source, codeOfWord(words, collector));
      }
    }
  });
  return collector.finish(gang, stated.directed, "ignored");
}
