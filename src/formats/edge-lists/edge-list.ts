import type { Gang } from "../../../actors/gang/gang";
import { probeOf } from "../../../actors/gang/internals";
import { FormatError, quote } from "../errors";
import type { TextBlock } from "../text/blocks";
import { LF } from "../text/line-ends";
import { parseNumber } from "../text/numbers";
import type { TextInput } from "../text/open-text";
import { WordCursor } from "../text/word-cursor";
import { failTogether } from "../together";
import { type Collector, plainInteger, type WeightRule, weightRule } from "./collector";
import { type ColumnRoles, rolesOf } from "./column-names";
import type { EdgeFile, EdgeFileOptions } from "./edge-file";
import { type Head, readHead, type Statements } from "./head";

const HASH = 35;
const PERCENT = 37;
const SPACE = 32;
const TAB = 9;
const BRACE = 123;

/** For names with spaces in them: only tabs separate. */
class TabCursor extends WordCursor {
  override nextWord(): boolean {
    if (!super.nextWord()) return false;
    while (this.bytes[this.end] !== TAB && this.bytes[this.end] !== LF) this.end++;
    while (this.bytes[this.end - 1] === SPACE) this.end--;
    return true;
  }
}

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

/** Local. The blocks of this location, with a progress bar. */
export function* blocksOf(gang: Gang, input: TextInput): Generator<TextBlock> {
  const probe = probeOf(gang);
  const total = input.ranges.reduce((sum, { start, end }) => sum + end - start, 0);
  let done = 0;
  for (const block of input.blocks()) {
    yield block;
    done += block.bytes.length;
    probe.progress("reading edges: bytes", done, Number.isFinite(total) ? total : undefined);
  }
}

/** Collective. Lines of `source target [weight] [anything]`, separated by spaces or tabs. */
export async function readEdgeList(
  gang: Gang,
  input: TextInput,
  head: Head,
  stated: Statements,
  collector: Collector,
  options: EdgeFileOptions,
): Promise<EdgeFile> {
  if (stated.dynamic && options.weighted === undefined) {
    const reason = "the lines both add and remove edges; give weighted: false to take each for an edge";
    throw new FormatError(input.files[0]!.path, 1, reason);
  }
  const usesTabs = separatesByTabs(head);
  const hasHeader = (each: Head) => options.header ?? rolesOf(firstCells(each, usesTabs)).recognised;
  const named = hasHeader(head) ? rolesOf(firstCells(head, usesTabs)) : undefined;
  const roles = named ?? stated.roles ?? rolesOf([]);
  const rule = weightRule(
    options.weighted,
    named ? named.weight >= 0 : (stated.weighted ?? (roles.weight >= 0 || undefined)),
  );
  const weight = roles.weight >= 0 ? roles.weight : Math.max(roles.source, roles.target) + 1;

  await failTogether(gang, () => {
    const body = input.afterLines((file) => {
      const each = readHead(file, options.skipLines);
      const own = each.lines.length > 0 && hasHeader(each) ? rolesOf(firstCells(each, usesTabs)) : roles;
      if (own.source !== roles.source || own.target !== roles.target || (named && own.weight !== roles.weight)) {
        throw new FormatError(
          file.path,
          each.linesBefore + 1,
          "the columns are not those of an earlier file, in its order",
        );
      }
      return each.linesBefore + (hasHeader(each) ? 1 : 0);
    });
    for (const block of blocksOf(gang, body)) {
      const words = usesTabs ? new TabCursor(block) : new WordCursor(block);
      readBlock(words, { ...roles, weight }, rule, stated.bipartite !== undefined, collector);
    }
  });
  const file = await collector.finish(gang, stated.directed, rule);
  return stated.bipartite ? { ...file, ids: await numberRightSide(gang, file.ids, stated.bipartite.left) } : file;
}

function firstCells({ lines }: Head, usesTabs: boolean): string[] {
  return lines[0]?.split(usesTabs ? /\s*\t\s*/ : /\s+/) ?? [];
}

/** Whether every line has tabs and some names have spaces. In `a b<tab>0.5` on every line, the space separates. */
function separatesByTabs({ lines }: Head): boolean {
  const rows = lines.map((line) => line.split(/\s*\t\s*/));
  const isPairWithWeight = ([first, second]: string[]) => /^\S+ +\S+$/.test(first!) && !Number.isNaN(Number(second));
  const hasSpacedName = (cells: string[]) =>
    cells.slice(0, 2).some((cell) => cell.includes(" ") && /[^\d\s.+-]/.test(cell));
  const startsWithIntegers = lines.every((line) => /^\d+\s+\d+(\s|$)/.test(line));
  return (
    !startsWithIntegers &&
    rows.every((cells) => cells.length > 1) &&
    rows.some(hasSpacedName) &&
    !rows.every(isPairWithWeight)
  );
}

function readBlock(
  words: WordCursor,
  roles: ColumnRoles,
  rule: WeightRule,
  bipartite: boolean,
  collector: Collector,
): void {
  const lastEnd = Math.max(roles.source, roles.target);
  const lastColumn = rule === "ignored" ? lastEnd : Math.max(lastEnd, roles.weight);
  while (nextDataLine(words)) {
    let source = 0;
    let target = 0;
    let weight: number | undefined;
    for (let column = 0; column <= lastColumn; column++) {
      if (column > 0 && !words.nextWord() && column <= lastEnd) throw lineTooShort(words);
      if (column === roles.source) source = bipartite ? codeOnSide(words, collector, 1) : codeOfWord(words, collector);
      else if (column === roles.target)
        target = bipartite ? codeOnSide(words, collector, -1) : codeOfWord(words, collector);
      else if (column === roles.weight && rule !== "ignored") weight = readWeight(words, rule, collector);
    }
    collector.edges.add(source, target, weight);
  }
}

function readWeight(words: WordCursor, rule: WeightRule, collector: Collector): number | undefined {
  const isThere = words.end > words.start;
  const weight = isThere ? parseNumber(words.bytes, words.start, words.end) : undefined;
  if (weight !== undefined && !Number.isNaN(weight)) return weight;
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
  if (weight !== undefined && !Number.isNaN(weight)) return weight;
  throw words.error(`expected a weight such as 1.5, found ${quote(text)}; to ignore weights, give weighted: false`);
}

function lineTooShort(words: WordCursor): FormatError {
  const { bytes, start } = words;
  const line = bytes.toString("utf8", bytes.lastIndexOf(LF, start - 1) + 1, start);
  return words.error(`expected a source and a target, found only ${quote(line.trim())}`);
}

/** Ids of the second side stay negative until the size of the first is known. */
function codeOnSide(words: WordCursor, collector: Collector, sign: number): number {
  const id = words.integer("a vertex id");
  if (id < 1) throw words.error(`the ids of a bipartite graph start at 1; found ${id}`);
  return collector.table.codeOfInteger(sign * id);
}

async function numberRightSide(
  gang: Gang,
  ids: Float64Array | string[],
  stated: number,
): Promise<Float64Array | string[]> {
  const signed = Float64Array.from(ids as Iterable<string>, Number);
  const left = await gang.allReduce(
    signed.reduce((most, id) => Math.max(most, id), stated),
    Math.max,
  );
  const numbered = signed.map((id) => (id < 0 ? left - id : id));
  return Array.isArray(ids) ? Array.from(numbered, String) : numbered;
}
