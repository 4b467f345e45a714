import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { FileError, FormatError } from "../errors";
import type { Paths } from "../list-files";
import { openText } from "../text/open-text";
import type { TextFile } from "../text/text-file";
import { decideOnce, decideOnPaths } from "../together";
import { warnOnce } from "../warn";
import { readAdjacency } from "./adjacency";
import { Collector } from "./collector";
import { readEdgeTable } from "./csv";
import { readDimacs } from "./dimacs";
import type { EdgeFile, EdgeFileOptions, EdgeFormat } from "./edge-file";
import { readEdgeList } from "./edge-list";
import { findDataSet, readVertices } from "./graphalytics";
import { detectFormat, type Head, readHead, readStatements } from "./head";
import { readAdjacencyMatrix } from "./matrix-market";

const CSV_ONLY = ["columns", "delimiter", "decimal"] as const;
const IDLE_OPTIONS: Record<EdgeFormat, readonly (keyof EdgeFileOptions)[]> = {
  csv: [],
  "edge-list": CSV_ONLY,
  adjacency: CSV_ONLY,
  "matrix-market": [...CSV_ONLY, "header", "skipLines"],
  dimacs: [...CSV_ONLY, "header", "skipLines"],
};

/** Collective. Reads a graph in any known format. Rejects everywhere alike. */
export async function readEdgeFile(gang: Gang, paths: Paths, options: EdgeFileOptions): Promise<EdgeFile> {
  const dataSet = await decideOnPaths(gang, paths, () => findDataSet(paths, options));
  const input = await openText(gang, dataSet?.edgeFile ?? paths, options);
  if (input.files.length === 0) throw new FileError("read", "a graph", "ENOENT", "the list of files is empty");
  const { path, head, format } = await decideOnce(gang, () => {
    const { file, head } = firstWithLines(input.files, options);
    return { path: file.path, head, format: options.format ?? detectFormat(file, head, options) };
  });
  const idle = IDLE_OPTIONS[format].find((name) => options[name] !== undefined);
  if (idle !== undefined) throw new ArgumentError(`${path} has the format "${format}", which takes no ${idle} option`);

  if (format === "matrix-market" || format === "dimacs") {
    if (input.files.length > 1) throw new FileError("read", path, "EINVAL", `a ${format} graph must be one file`);
    if (options.ids === "string") throw new FormatError(path, undefined, `the ids of a ${format} graph are numbers`);
    return (format === "dimacs" ? readDimacs : readAdjacencyMatrix)(gang, input, options);
  }
  const isEmpty = head.lines.length + head.comments.length === 0;
  if (isEmpty) warnOnce(gang, `${path} is empty, so the graph has no edges`);
  const collector = new Collector(options);
  const stated = { ...readStatements(head), ...dataSet?.stated };
  if (dataSet?.vertexFile !== undefined)
    await readVertices(gang, await openText(gang, dataSet.vertexFile, options), collector);
  if (format === "adjacency") return readAdjacency(gang, input, head, stated, collector, options);
  return (format === "csv" ? readEdgeTable : readEdgeList)(gang, input, head, stated, collector, options);
}

/** The file that decides the format. Parallel jobs leave empty parts, and markers such as `_SUCCESS`, which tell nothing. */
function firstWithLines(files: readonly TextFile[], { skipLines }: EdgeFileOptions): { file: TextFile; head: Head } {
  for (const file of files) {
    const head = readHead(file, skipLines);
    if (head.lines.length > 0) return { file, head };
  }
  return { file: files[0]!, head: readHead(files[0]!, skipLines) };
}
