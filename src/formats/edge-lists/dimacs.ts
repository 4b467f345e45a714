import type { Gang } from "../../../actors/gang/gang";
import { FormatError, quote } from "../errors";
import { readLines } from "../text/blocks";
import type { TextInput } from "../text/open-text";
import { type TextFile, wholeFile } from "../text/text-file";
import { WordCursor } from "../text/word-cursor";
import { decideOnce, gatherOrFail } from "../together";
import { EdgeBuffer } from "./edge-buffer";
import type { EdgeFile, EdgeFileOptions } from "./edge-file";
import { blocksOf } from "./edge-list";

const LETTER_A = 97;
const LETTER_C = 99;
const LETTER_E = 101;

interface Problem {
  /** `p sp`, with directed, weighted `a` lines; or else `p edge`, with undirected `e` lines. */
  hasArcs: boolean;
  vertices: number;
  edges: number;
  line: number;
}

/** Collective. The DIMACS formats for shortest paths (.gr) and for plain graphs. Vertices are 1 to n. */
export async function readDimacs(gang: Gang, input: TextInput, options: EdgeFileOptions): Promise<EdgeFile> {
  const file = input.files[0]!;
  const problem = await decideOnce(gang, () => readProblem(file));
  const weighted = options.weighted ?? problem.hasArcs;
  const edges = new EdgeBuffer();
  const counts = await gatherOrFail(gang, () => {
    for (const block of blocksOf(
      gang,
      input.afterLines(() => problem.line),
    )) {
      readBlock(new WordCursor(block), problem, weighted, edges);
    }
    return edges.length;
  });
  const found = counts.reduce((sum, count) => sum + count, 0);
  // Published files of undirected edges count each once or twice, whichever way they list them.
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
    const match = /^\s*p\s+(sp|edge|col)\s+(\d+)\s+(\d+)\s*$/.exec(text);
    if (match === null) throw new FormatError(file.path, line, `expected "p sp VERTICES EDGES", found ${quote(text)}`);
    return { hasArcs: match[1] === "sp", vertices: Number(match[2]), edges: Number(match[3]), line };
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
    if (words.first === LETTER_C) continue;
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
