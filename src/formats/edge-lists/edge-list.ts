import type { Team } from "../../../actors/team/team";
import { FormatError, quote } from "../errors";
import { LF } from "../text/line-ends";
import { losesDigits, parseNumber } from "../text/numbers";
import { WordCursor } from "../text/word-cursor";
import { warnOnce } from "../warn";
import { codeOnSide } from "./bipartite";
import { type ChosenColumns, chooseColumns } from "./choose-columns";
import type { Collector, WeightRule } from "./collector";
import type { EdgeFile } from "./edge-file";
import { readHead } from "./head";
import { blocksOf, bytesOf, codeOfWord, nextDataLine } from "./lines";
import { expectText, plainLinesOf } from "./plain-lines";
import type { Reading } from "./reading";
import { countInFirstLine, findWordHeader, separatesByTabs, wordsOfHead } from "./word-layout";

const SPACE = 32;
const TAB = 9;
const BRACE = 123;
/** After this many other lines in a block, the fast path is no longer tried on it. */
const MOST_UNUSUAL_LINES = 64;

/** For names with spaces in them: only tabs separate. */
class TabCursor extends WordCursor {
  override nextWord(): boolean {
    if (!super.nextWord()) return false;
    while (this.bytes[this.end] !== TAB && this.bytes[this.end] !== LF) this.end++;
    while (this.bytes[this.end - 1] === SPACE) this.end--;
    return true;
  }
}

/** Collective. Lines of `source target [weight] [anything]`, separated by spaces or tabs. */
export async function readEdgeList(team: Team, reading: Reading): Promise<EdgeFile> {
  const { input, path, head, stated, collector, options } = reading;
  const usesTabs = separatesByTabs(head);
  const columnsOf = (rows: string[][], hasHeader: boolean) =>
    chooseColumns(
      { path, names: hasHeader ? rows[0] : undefined, cells: rows[hasHeader ? 1 : 0] ?? [] },
      stated,
      options,
    );
  const rows = wordsOfHead(head, usesTabs);
  const header = rows.length > 0 && findWordHeader(rows, options);
  const columns = columnsOf(rows, header !== false);

  const body = input.afterLines((file) => {
    const each = readHead(file, options.skipLines);
    const own = wordsOfHead(each, usesTabs);
    if (own.length === 0) return each.linesBefore;
    // In a later file of the same source, the first line is an edge unless it repeats the header or is plainly a
    // header.
    const hasHeader = (header !== false && Bun.deepEquals(own[0], rows[0])) || findWordHeader(own, options) === true;
    const { source, target, weight } = hasHeader ? columnsOf(own, true) : columns;
    if (source === columns.source && target === columns.target && (!header || weight === columns.weight)) {
      return each.linesBefore + (hasHeader ? 1 : 0);
    }
    throw new FormatError(
      file.path,
      each.linesBefore + 1,
      "the columns are not those of an earlier file, in its order",
    );
  });
  const usualWords =
    usesTabs || options.columns !== undefined ? undefined : Math.min(...rows.map((words) => words.length));
  const spaced =
    usualWords === undefined ? undefined : { usualWords, areNamed: header !== false || stated.names !== undefined };
  if (Number.isFinite(bytesOf(body))) expectText(bytesOf(body));
  for (const block of blocksOf(team.parent, body)) {
    readBlock(usesTabs ? new TabCursor(block) : new WordCursor(block), columns, reading, spaced);
  }
  const file = await collector.finish(team, stated.directed, columns.rule);

  const line = head.linesBefore + 1;
  if (options.skipLines === undefined && options.header === undefined && countInFirstLine(rows) === file.lines - 1) {
    const doubt = "the line may give the numbers of vertices and edges";
    const ways = "give header: false if it is an edge, or skipLines to pass over it";
    if (rows[0]!.length !== rows[1]!.length) throw new FormatError(path, line, `${doubt}; ${ways}`);
    warnOnce(team.parent, `${path}:${line}: ${doubt}, but is read as an edge; ${ways}`);
  }
  if (header === "guessed") {
    warnOnce(
      team.parent,
      `${path}: ${rows[0]!.map(quote).join(", ")} is taken for a header; give header: true or false`,
    );
  }
  const warning = columns.warning(file.weighted);
  if (warning !== undefined) warnOnce(team.parent, warning);
  return file;
}

/** How many words a line should have, for a file in which a name with a space would pass for two. */
interface Spaced {
  readonly usualWords: number;
  readonly areNamed: boolean;
}

function readBlock(
  words: WordCursor,
  columns: ChosenColumns,
  { stated, collector }: Reading,
  spaced: Spaced | undefined,
): void {
  const { source: sourceAt, target: targetAt, weight: weightAt, rule } = columns;
  const bipartite = stated.bipartite !== undefined;
  const lastEnd = Math.max(sourceAt, targetAt);
  const lastColumn = rule === "ignored" ? lastEnd : Math.max(lastEnd, weightAt);
  const codeOf = (sign: 1 | -1) =>
    bipartite ? codeOnSide(collector, sign, words.block, words.start, words.end) : codeOfWord(words, collector);
  const mayBePlain =
    sourceAt === 0 &&
    targetAt === 1 &&
    (weightAt === 2 || rule === "ignored") &&
    !bipartite &&
    !(words instanceof TabCursor);
  const readPlain = mayBePlain ? plainLinesOf(words.bytes, collector.integerEdges) : undefined;
  for (let unusual = 0; ; unusual++) {
    if (readPlain !== undefined && unusual < MOST_UNUSUAL_LINES) {
      const third = rule !== "guessed" ? rule : collector.hasMissedWeight ? "optional" : "required";
      words.end = readPlain(words.end < 0 ? 0 : words.bytes.indexOf(LF, words.end) + 1, third) - 1;
    }
    if (!nextDataLine(words)) break;
    const { start } = words;
    const { nameCount } = collector;
    let source = 0;
    let target = 0;
    let weight: number | undefined;
    for (let column = 0; column <= lastColumn; column++) {
      if (column > 0 && !words.nextWord() && column <= lastEnd) throw lineTooShort(words);
      if (column === sourceAt) source = codeOf(1);
      else if (column === targetAt) target = codeOf(-1);
      else if (column === weightAt && rule !== "ignored") weight = readWeight(words, rule, collector);
    }
    const isWhole =
      words.bytes[words.end] === LF && (weight !== undefined || words.end === words.start || lastColumn === 1);
    if (!isWhole && spaced !== undefined && collector.nameCount > nameCount) refuseSpacedNames(words, start, spaced);
    collector.edges.add(source, target, weight);
  }
}

/** For a line that has a name, and more words than were used. */
function refuseSpacedNames(cursor: WordCursor, start: number, { usualWords, areNamed }: Spaced): void {
  const line = cursor.bytes.toString("utf8", start, cursor.bytes.indexOf(LF, start)).trim();
  const all = line.split(/\s+/);
  const end = all.findIndex((word, at) => at >= 2 && /^[{#%]/.test(word));
  const words = end < 0 ? all : all.slice(0, end);
  const isText = (word: string | undefined) => word !== undefined && !/^[+-]?\.?\d|^(?:nan?|inf)$/i.test(word);
  const isLonger = words.length > usualWords && (isText(words[2]) || words.length > 3);
  const hasData = end > 2 && all[end]!.startsWith("{");
  if (!isLonger && !hasData && (areNamed || !isText(words[2]) || !isText(words[3]))) return;
  const ways =
    "put tabs between the columns, or if the first two words are the ends, give columns: { source: 0, target: 1 }";
  throw cursor.error(`the names in ${quote(line)} seem to hold spaces, so its ends cannot be told apart; ${ways}`);
}

function readWeight(words: WordCursor, rule: WeightRule, collector: Collector): number | undefined {
  const isThere = words.end > words.start;
  const weight = isThere ? parseNumber(words.bytes, words.start, words.end) : undefined;
  if (weight !== undefined && !Number.isNaN(weight)) return words.unchanged(weight);
  const attribute = words.bytes[words.start] === BRACE ? weightAttribute(words) : undefined;
  if (attribute !== undefined) return attribute;
  // Text in an undescribed column is passed over, but `0,5` was surely meant as a number.
  if (rule === "required" || (isThere && /^[+-]?\d+,\d+$/.test(words.text()))) {
    const found = isThere ? quote(words.text()) : "the end of the line";
    throw words.error(`expected a weight such as 1.5, found ${found}; to ignore weights, give weighted: false`);
  }
  collector.missWeight(words.block, words.start);
  return undefined;
}

/** From `{'weight': 1.5}`, which is how NetworkX writes an edge's data by default. */
function weightAttribute(words: WordCursor): number | undefined {
  const data = words.bytes.toString("utf8", words.start, words.bytes.indexOf(LF, words.start));
  const text = /[{,]\s*["']weight["']\s*:\s*(?:np\.\w+\()?["']?([^,})"']*)/.exec(data)?.[1]?.trim();
  if (text === undefined) return undefined;
  const bytes = Buffer.from(text);
  const weight = parseNumber(bytes, 0, bytes.length);
  if (weight !== undefined && !Number.isNaN(weight) && !losesDigits(text, weight)) return weight;
  throw words.error(`expected a weight such as 1.5, found ${quote(text)}; to ignore weights, give weighted: false`);
}

function lineTooShort(words: WordCursor): FormatError {
  const { bytes, start } = words;
  const line = bytes.toString("utf8", bytes.lastIndexOf(LF, start - 1) + 1, start);
  return words.error(
    `expected a source and a target, found only ${quote(line.trim())}; if it is a title, give skipLines`,
  );
}
