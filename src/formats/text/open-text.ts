import type { Gang } from "../../../actors/gang/gang";
import { findFile, listFiles, type Path, type Paths } from "../list-files";
import { decideOnPaths, failTogether, gatherOrFail } from "../together";
import { warnOnce } from "../warn";
import { readBlocks, readLines, readUncheckedBlocks, type TextBlock } from "./blocks";
import { combineEvidence, type Evidence, looksLikeWindows1252, noEvidence, strayByte, weigh } from "./encodings";
import { alignToLine, offsetAfterLines } from "./line-ends";
import { describeFile, type TextFile, type TextOptions, type TextRange, wholeFile } from "./text-file";

/** One location's share of some text files. Holds nothing open, and can be read any number of times. */
export class TextInput {
  /** All the files, equal on every location. */
  readonly files: readonly TextFile[];
  /** This location's lines. In rank order, the locations' ranges are the files in order. */
  readonly ranges: readonly TextRange[];

  constructor(files: readonly TextFile[], ranges: readonly TextRange[]) {
    this.files = files;
    this.ranges = ranges.filter((range) => range.start < range.end);
  }

  /** Local. */
  *blocks(): Generator<TextBlock> {
    for (const range of this.ranges) yield* readBlocks(range);
  }

  /** Local. */
  *lines(): Generator<string> {
    for (const range of this.ranges) yield* readLines(range);
  }

  /** Local. The same input without the first `count(file)` lines of each file, whichever locations hold them. */
  afterLines(count: (file: TextFile) => number): TextInput {
    const ranges = this.ranges.map(({ file, start, end }) => {
      return { file, start: Math.max(start, offsetAfterLines(file, file.start, count(file))), end };
    });
    return new TextInput(this.files, ranges);
  }
}

/**
 * Collective. Finds the files, gives each location an equal share of their bytes in whole lines (a gzip file goes
 * whole to one), and decides each file's encoding. That takes a quick pass over files whose encoding is not marked.
 * Rejects on every location alike. Callers check for unknown options.
 */
export async function openText(gang: Gang, paths: Paths, options: TextOptions = {}): Promise<TextInput> {
  const files = await decideOnPaths(gang, paths, () => listFiles(paths).map((file) => describeFile(file, options)));
  const ranges = await failTogether(gang, () => shareOf(files, gang.rank, gang.size));

  const unmarked = ranges.filter(({ file }) => !file.marked);
  let evidence = await survey(gang, files, unmarked, false);
  // The quick count depends on where blocks end, so a file that has both kinds of bytes is counted again.
  const mixed = new Set(files.filter((file) => evidence.get(file)?.strays && evidence.get(file)?.sequences));
  if (mixed.size > 0) {
    const again = unmarked.filter(({ file }) => mixed.has(file));
    evidence = new Map([...evidence, ...(await survey(gang, files, again, true))]);
  }

  const decided = new Map(files.map((file) => [file, decide(gang, file, evidence.get(file))]));
  return new TextInput(
    [...decided.values()],
    ranges.map((range) => ({ ...range, file: decided.get(range.file)! })),
  );
}

/** Collective. `openText` for a format that lives in exactly one file. */
export async function openTextFile(gang: Gang, path: Path, options: TextOptions = {}): Promise<TextInput> {
  return openText(gang, await decideOnPaths(gang, path, () => findFile(path)), options);
}

function shareOf(files: readonly TextFile[], rank: number, size: number): TextRange[] {
  const total = files.reduce((sum, file) => sum + file.size, 0);
  const border = (index: number) => (index === size ? total : Math.ceil((total / size) * index));
  let from = border(rank);
  let to = border(rank + 1);
  const ranges: TextRange[] = [];
  for (const file of files) {
    if (file.gzip) {
      if (from <= 0 && to > 0) ranges.push(wholeFile(file));
    } else if (from < file.size && to > 0) {
      ranges.push({ file, start: alignToLine(file, from), end: alignToLine(file, to) });
    }
    from -= file.size;
    to -= file.size;
  }
  return ranges;
}

async function survey(gang: Gang, files: readonly TextFile[], ranges: readonly TextRange[], exact: boolean) {
  const indexOf = new Map(files.map((file, index) => [file, index]));
  const reports = await gatherOrFail(gang, () =>
    ranges.flatMap((range) => {
      const found = noEvidence();
      for (const block of readUncheckedBlocks(range)) weigh(found, block.bytes, range.start + block.position, exact);
      return found.sequences + found.strays > 0 ? [{ index: indexOf.get(range.file)!, found }] : [];
    }),
  );
  const evidence = new Map<TextFile, Evidence>();
  for (const { index, found } of reports.flat()) {
    const file = files[index]!;
    evidence.set(file, combineEvidence(evidence.get(file) ?? noEvidence(), found));
  }
  return evidence;
}

function decide(gang: Gang, file: TextFile, evidence: Evidence | undefined): TextFile {
  if (evidence === undefined || evidence.strays === 0) return file;
  if (!looksLikeWindows1252(evidence)) throw strayByte(file, evidence.firstStray);
  warnOnce(gang, `${file.path} is not UTF-8, so it is read as Windows-1252; if wrong, give the encoding option`);
  return { ...file, encoding: "windows-1252" };
}
