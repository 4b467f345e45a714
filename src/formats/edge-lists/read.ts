import type { Gang } from "../../../actors/gang/gang";
import { FileError, FormatError } from "../errors";
import type { Paths } from "../list-files";
import { openText } from "../text/open-text";
import { decideOnce } from "../together";
import { warnOnce } from "../warn";
import { readAdjacency } from "./adjacency";
import { Collector } from "./collector";
import { readEdgeTable } from "./csv";
import { readDimacs } from "./dimacs";
import type { EdgeFile, EdgeFileOptions } from "./edge-file";
import { readEdgeList } from "./edge-list";
import { findDataSet, readVertices } from "./graphalytics";
import { detectFormat, readHead, readStatements } from "./head";
import { readAdjacencyMatrix } from "./matrix-market";

/** Collective. Reads a graph in any known format; of several files, the first decides it. Rejects everywhere alike. */
export async function readEdgeFile(gang: Gang, paths: Paths, options: EdgeFileOptions): Promise<EdgeFile> {
  const dataSet = await decideOnce(gang, () => findDataSet(paths));
  const input = await openText(gang, dataSet?.edgeFile ?? paths, options);
  const first = input.files[0];
  if (first === undefined) throw new FileError("read", "a graph", "ENOENT", "the list of files is empty");
  const { head, format } = await decideOnce(gang, () => {
    const head = readHead(first, options.skipLines);
    return { head, format: options.format ?? detectFormat(first, head, options) };
  });

  if (format === "matrix-market" || format === "dimacs") {
    if (input.files.length > 1) throw new FileError("read", first.path, "EINVAL", `a ${format} graph must be one file`);
    if (options.ids === "string")
      throw new FormatError(first.path, undefined, `the ids of a ${format} graph are numbers`);
    return (format === "dimacs" ? readDimacs : readAdjacencyMatrix)(gang, input, options);
  }
  const isEmpty = input.files.length === 1 && head.lines.length + head.comments.length === 0;
  if (isEmpty) warnOnce(gang, `${first.path} is empty, so the graph has no edges`);
  const collector = new Collector(options);
  const stated = { ...readStatements(head), ...dataSet?.stated };
  if (dataSet?.vertexFile !== undefined)
    await readVertices(gang, await openText(gang, dataSet.vertexFile, options), collector);
  if (format === "adjacency") return readAdjacency(gang, input, stated, collector, options);
  return (format === "csv" ? readEdgeTable : readEdgeList)(gang, input, head, stated, collector, options);
}
