import { checkOptions } from "../../../actors/base/checks";
import { type Batch, sliceBlock } from "../../formats/columns";
import { checkPaths, type Paths } from "../../formats/list-files";
import { openText } from "../../formats/text/open-text";
import { checkTextOptions, TEXT_OPTIONS, type TextOptions } from "../../formats/text/text-file";
import { allocateBytes, findLines } from "../../kernels/slices";
import { type Plan, sourcePlan } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { inPieces } from "../storage/batching";

/** A source of files. `open` is collective. */
export function filePlan<T>(
  name: string,
  paths: Paths,
  open: (stage: Stage, paths: string[]) => Promise<Iterable<Batch>>,
): Plan<T> {
  const names = checkPaths(paths);
  function* cut(batches: Iterable<Batch>, blockBytes: number) {
    for (const batch of batches) yield* inPieces(batch as Batch<T>, blockBytes);
  }
  return sourcePlan<T>(name, async (stage) => {
    return cut(await open(stage, names), stage.budget.blockBytes);
  });
}

export function readLines(paths: Paths, given: TextOptions = {}): Plan<string> {
  checkOptions("readLines", given, TEXT_OPTIONS);
  checkTextOptions(given);
  const options = { ...given };
  return filePlan("readLines", paths, async ({ gang }, names) => {
    return (await openText(gang, names, options)).blocks().map((block) => splitLines(block.bytes));
  });
}

/** The lines stay bytes until something needs a string. They are copied, since the reader uses its buffer again. */
function splitLines(text: Buffer): Batch<string> {
  const bytes = allocateBytes(text.length);
  bytes.set(text);
  return sliceBlock("text", findLines(bytes));
}
