import { checkOptions } from "../../../actors/base/checks";
import { type Batch, sliceBlock } from "../../formats/columns";
import { openCsv } from "../../formats/csv/open-csv";
import { CSV_OPTIONS, type CsvOptions, checkCsvOptions } from "../../formats/csv/options";
import {
  checkJsonLinesOptions,
  JSON_LINES_OPTIONS,
  type JsonLinesOptions,
  openJsonLines,
  readJsonLines as parseJsonLines,
} from "../../formats/json-lines";
import { checkPaths, type Paths } from "../../formats/list-files";
import { openText } from "../../formats/text/open-text";
import { checkTextOptions, TEXT_OPTIONS, type TextOptions } from "../../formats/text/text-file";
import { allocateBytes } from "../../kernels/slices";
import { type Plan, sourcePlan } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { inPieces } from "../storage/batching";

const LINE_FEED = 10;

/** A source of files. `open` is collective, and must fail on all locations or on none; its batches may fail on one. */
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
  const bounds: number[] = [];
  for (let start = 0; start < text.length; ) {
    const end = text.indexOf(LINE_FEED, start);
    bounds.push(start, end);
    start = end + 1;
  }
  return sliceBlock("text", { bytes, bounds: new Int32Array(bounds) });
}

export function readJsonLines<T>(paths: Paths, given: JsonLinesOptions = {}): Plan<T> {
  checkOptions("readJsonLines", given, JSON_LINES_OPTIONS);
  checkJsonLinesOptions(given);
  const options = { ...given };
  return filePlan("readJsonLines", paths, async ({ gang }, names) => {
    return parseJsonLines(await openJsonLines(gang, names, options));
  });
}

export function readCsv<T>(paths: Paths, given: CsvOptions = {}): Plan<T> {
  checkOptions("readCsv", given, CSV_OPTIONS);
  checkCsvOptions(given);
  const options = { ...given };
  return filePlan("readCsv", paths, async ({ gang }, names) => (await openCsv(gang, names, options)).records());
}
