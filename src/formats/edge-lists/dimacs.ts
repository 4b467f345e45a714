import type { Team } from "../../../actors/team/team";
import { FormatError, quote } from "../errors";
import { readLines } from "../text/blocks";
import type { TextInput } from "../text/open-text";
import { type TextFile, wholeFile } from "../text/text-file";
import { WordCursor } from "../text/word-cursor";
import { EdgeBuffer } from "./edge-buffer";
import type { EdgeFile, EdgeFileOptions } from "./edge-file";
import { blocksOf } from "./lines";

const LETTER_A = 97;
const LETTER_C = 99;
const LETTER_E = 101;
const LETTER_N = 110;

interface Problem {
  /** `p sp` or `p max`, with directed, weighted `a` lines; or else `p edge`, with undirected `e` lines. */
  hasArcs: boolean;
  vertices: number;
  edges: number;
  line: number;
}

/** Collective. The DIMACS formats for shortest paths (.gr), maximum flow and plain graphs. Vertices are 1 to n. */
export async function readDimacs(team: Team, input: TextInput, options: EdgeFileOptions): Promise<EdgeFile> {
  const file = input.files[0]!;
  const problem = await team.decide(() => readProblem(file));
  const weighted = options.weighted ?? problem.hasArcs;
  const edges = new EdgeBuffer();
  const body = input.afterLines(() => problem.line);
  for (const block of blocksOf(team.parent, body)) readBlock(new WordCursor(block), problem, weighted, edges);
  const found = await team.agree(edges.length, (a, b) => a + b);
  // Published files disagree on whether the header counts an undirected edge once or twice, so both are accepted.
  if (found !== problem.edges && (problem.hasArcs || 2 * found !== problem.edges)) {
    throw new FormatError(
      file.path,
      problem.line,
      `the problem line states ${problem.edges} edges, but the file has ${found}`,
    );
  }
  return { edges, ids: problem.vertices, directed: options.directed ?? problem.hasArcs, weighted };
}

function readProblem(file: TextFile): Problem {
  let line = 0;
  for (const text of readLines(wholeFile(file))) {
    line++;
    if (/^\s*(c|$)/.test(text)) continue;
    const match = /^\s*p\s+(sp|max|edges?|col)\s+(\d+)\s+(\d+)\s*$/.exec(text);
    if (match === null) throw new FormatError(file.path, line, `expected "p sp VERTICES EDGES", found ${quote(text)}`);
    return { hasArcs: ["sp", "max"].includes(match[1]!), vertices: Number(match[2]), edges: Number(match[3]), line };
  }
  throw new FormatError(file.path, undefined, 'the line "p sp VERTICES EDGES" is missing');
}

function readBlock(words: WordCursor, problem: Problem, weighted: boolean, edges: EdgeBuffer): void {
  const nextVertex = () => {
    words.nextWord();
    const id = words.integer("a vertex id");
    if (id < 1 || id > problem.vertices) throw words.error(`vertex ${id} lies outside 1 to ${problem.vertices}`);
    return id - 1;
  };
  while (words.nextLine()) {
    // An `n` line marks a flow's source or sink, or gives a vertex a weight.
    if (words.first === LETTER_C || (words.first === LETTER_N && words.end === words.start + 1)) continue;
    if (words.first !== (problem.hasArcs ? LETTER_A : LETTER_E) || words.end !== words.start + 1) {
      throw words.error(
        `expected a line that starts with "${problem.hasArcs ? "a" : "e"}" or "c", found ${quote(words.text())}`,
      );
    }
    const source = nextVertex();
    const target = nextVertex();
    words.nextWord();
    const weight = weighted ? words.number("a weight") : undefined;
    if (Number.isNaN(weight)) throw words.error(`expected a weight, found ${quote(words.text())}`);
    edges.add(source, target, weight);
  }
}
