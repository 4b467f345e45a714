import { ArgumentError } from "../../../actors/base/errors";
import type { Team } from "../../../actors/team/team";
import { FileError, FormatError, quote } from "../errors";
import type { Paths } from "../list-files";
import { claimPaths } from "../sources/share-files";
import { shareText } from "../text/open-text";
import type { TextFile } from "../text/text-file";
import { warnOnce } from "../warn";
import { readAdjacency } from "./adjacency";
import { readSquareTable } from "./adjacency-matrix";
import { numberRightSide } from "./bipartite";
import { Collector } from "./collector";
import { readEdgeTable } from "./csv";
import { detectFormat } from "./detect";
import { readDimacs } from "./dimacs";
import { CSV_ONLY, type EdgeFile, type EdgeFileOptions, type EdgeFormat } from "./edge-file";
import { readEdgeList } from "./edge-list";
import { findDataSet, readVertices } from "./graphalytics";
import { type Head, readHead } from "./head";
import { readAdjacencyMatrix } from "./matrix-market";
import { readStatements } from "./statements";

const IDLE_OPTIONS: Record<EdgeFormat, readonly (keyof EdgeFileOptions)[]> = {
  csv: [],
  "edge-list": CSV_ONLY,
  adjacency: [...CSV_ONLY, "columns"],
  "adjacency-matrix": ["columns", "quotes", "comment", "padRows"],
  "matrix-market": [...CSV_ONLY, "columns", "header", "skipLines"],
  dimacs: [...CSV_ONLY, "columns", "header", "skipLines"],
};

const READERS = {
  csv: readEdgeTable,
  "edge-list": readEdgeList,
  adjacency: readAdjacency,
  "adjacency-matrix": readSquareTable,
};

/** Collective. Reads a graph in any known format. */
export async function readEdgeFile(team: Team, paths: Paths, options: EdgeFileOptions): Promise<EdgeFile> {
  claimPaths(team, paths);
  const dataSet = await team.decide(() => findDataSet(paths, options));
  const input = await shareText(team, dataSet?.edgeFile ?? paths, options);
  if (input.files.length === 0) throw new FileError("read", "a graph", "ENOENT", "the list of files is empty");
  const { path, head, format } = await team.decide(() => {
    const { file, head } = firstWithLines(input.files, options);
    return { path: file.path, head, format: options.format ?? detectFormat(file, head, options) };
  });
  const idle = IDLE_OPTIONS[format].find((name) => options[name] !== undefined);
  if (idle !== undefined) throw new ArgumentError(`${path} has the format "${format}", which takes no ${idle} option`);

  if (format === "matrix-market" || format === "dimacs") {
    if (input.files.length > 1) throw new FileError("read", path, "EINVAL", `a ${format} graph must be one file`);
    if (options.ids === "string") throw new FormatError(path, undefined, `the ids of a ${format} graph are numbers`);
    return (format === "dimacs" ? readDimacs : readAdjacencyMatrix)(team, input, options);
  }
  const isEmpty = head.lines.length + head.comments.length === 0;
  if (isEmpty) warnOnce(team.parent, `${path} is empty, so the graph has no edges`);
  const stated = { ...readStatements(head), ...dataSet?.stated };
  if (stated.dynamic && options.weighted === undefined) {
    throw new FormatError(
      path,
      1,
      "the lines both add and remove edges; give weighted: false to take each for an edge",
    );
  }
  const collector = new Collector(options);
  if (dataSet?.vertexFile !== undefined) readVertices(await shareText(team, dataSet.vertexFile, options), collector);
  const { edges, ids, directed, weighted, weightFault } = await READERS[format](team, {
    input,
    path,
    head,
    stated,
    collector,
    options,
  });
  const file = { edges, ids, directed, weighted, weightFault };
  if (stated.mention !== undefined && directed && options.directed === undefined) {
    warnOnce(
      team.parent,
      `${path} is read as directed, though a comment says ${quote(stated.mention)}; give the directed option`,
    );
  }
  const hasSides = stated.bipartite !== undefined && (format === "csv" || format === "edge-list");
  return hasSides ? numberRightSide(team, file, stated.bipartite!.left) : file;
}

/** The file that decides the format. Parallel jobs leave empty parts, and markers such as `_SUCCESS`, which tell nothing. */
function firstWithLines(files: readonly TextFile[], { skipLines }: EdgeFileOptions): { file: TextFile; head: Head } {
  for (const file of files) {
    const head = readHead(file, skipLines);
    if (head.lines.length > 0) return { file, head };
  }
  return { file: files[0]!, head: readHead(files[0]!, skipLines) };
}
