import type { Gang } from "../../../actors/gang/gang";
import { type Team, together } from "../../../actors/team/team";
import type { Path, Paths } from "../list-files";
import { shareFile, shareFiles } from "../sources/share-files";
import { warnOnce } from "../warn";
import { readBlocks, readLines, readUncheckedBlocks, type TextBlock } from "./blocks";
import { combineEvidence, type Evidence, looksLikeWindows1252, noEvidence, strayByte, weigh } from "./encodings";
import { alignToLine, offsetAfterLines } from "./line-ends";
import { describeFile, type TextFile, type TextOptions, type TextRange, wholeFile } from "./text-file";

const QUOTE = 34;

/** One location's share of some text files. Holds nothing open, and can be read any number of times. */
export class TextInput {
  /** All the files, equal on every location. */
  readonly files: readonly TextFile[];
  /** This location's lines. In rank order, the locations' ranges are the files in order. */
  readonly ranges: readonly TextRange[];
  /** False if these lines are known to hold no `"`, which spares CSV a pass over them. */
  readonly mayHoldQuotes: boolean;

  constructor(files: readonly TextFile[], ranges: readonly TextRange[], mayHoldQuotes: boolean) {
    this.mayHoldQuotes = mayHoldQuotes;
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
    return new TextInput(this.files, ranges, this.mayHoldQuotes);
  }
}

/** Collective. `shareText` as a call of its own, which rejects on every location alike. */
export function openText(gang: Gang, paths: Paths, options: TextOptions = {}): Promise<TextInput> {
  return together(gang, "opening text", (team) => shareText(team, paths, options));
}

/** Collective. Finds the files and divides them among the locations. Callers check for unknown options. */
export async function shareText(team: Team, paths: Paths, options: TextOptions): Promise<TextInput> {
  return divideText(team, await shareFiles(team, paths, (file) => describeFile(file, options)));
}

/** Collective. `shareText` for a format that lives in exactly one file. */
export async function shareTextFile(team: Team, path: Path, options: TextOptions): Promise<TextInput> {
  return divideText(team, [await shareFile(team, path, (file) => describeFile(file, options))]);
}

/**
 * Collective. Gives each location an equal share of the files' bytes in whole lines, and decides each file's encoding.
 * That takes a quick pass over files whose encoding is not marked.
 */
export async function divideText(team: Team, files: readonly TextFile[]): Promise<TextInput> {
  const ranges = shareOf(files, team.rank, team.size);
  const unmarked = ranges.filter(({ file }) => !file.marked);
  let mayHoldQuotes = unmarked.length < ranges.length;
  let evidence = await survey(team, files, unmarked, false, (bytes) => {
    mayHoldQuotes ||= bytes.includes(QUOTE);
  });
  // The quick count of UTF-8 sequences depends on where blocks end. A file that also has stray bytes needs the exact
  // count.
  const mixed = new Set(files.filter((file) => evidence.get(file)?.strays && evidence.get(file)?.sequences));
  if (mixed.size > 0) {
    const again = unmarked.filter(({ file }) => mixed.has(file));
    evidence = new Map([...evidence, ...(await survey(team, files, again, true))]);
  }

  const decided = new Map(files.map((file) => [file, decide(team.parent, file, evidence.get(file))]));
  return new TextInput(
    [...decided.values()],
    ranges.map((range) => ({ ...range, file: decided.get(range.file)! })),
    mayHoldQuotes,
  );
}

function shareOf(files: readonly TextFile[], rank: number, size: number): TextRange[] {
  const total = files.reduce((sum, file) => sum + file.size, 0);
  const border = (index: number) => (index === size ? total : Math.ceil((total / size) * index));
  let from = border(rank);
  let to = border(rank + 1);
  const ranges: TextRange[] = [];
  for (const file of files) {
    // These can be read only from the front, so they go whole to the location that has their first byte.
    if (file.packing !== undefined || file.asLines !== undefined) {
      if (from <= 0 && to > 0) ranges.push(wholeFile(file));
    } else if (from < file.size && to > 0) {
      ranges.push({ file, start: alignToLine(file, from), end: alignToLine(file, to) });
    }
    from -= file.size;
    to -= file.size;
  }
  return ranges;
}

async function survey(
  team: Team,
  files: readonly TextFile[],
  ranges: readonly TextRange[],
  exact: boolean,
  observe?: (bytes: Buffer) => void,
) {
  const indexOf = new Map(files.map((file, index) => [file, index]));
  const own = new Map<number, Evidence>();
  for (const range of ranges) {
    const found = noEvidence();
    for (const block of readUncheckedBlocks(range)) {
      weigh(found, block.bytes, range.start + block.position, exact);
      observe?.(block.bytes);
    }
    if (found.sequences + found.strays > 0) own.set(indexOf.get(range.file)!, found);
  }
  const all = await team.agree(own, (some, other) => {
    for (const [index, found] of other) some.set(index, combineEvidence(some.get(index) ?? noEvidence(), found));
    return some;
  });
  return new Map([...all].map(([index, found]) => [files[index]!, found]));
}

function decide(gang: Gang, file: TextFile, evidence: Evidence | undefined): TextFile {
  if (evidence === undefined || evidence.strays === 0) return file;
  if (!looksLikeWindows1252(evidence)) throw strayByte(file, evidence.firstStray);
  warnOnce(gang, `${file.path} is not UTF-8, so it is read as Windows-1252; if wrong, give the encoding option`);
  return { ...file, encoding: "windows-1252" };
}
