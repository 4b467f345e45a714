import type { Gang } from "../../../actors/gang/gang";
import type { EdgeFileOptions } from "../../formats/edge-lists/edge-file";
import { readEdgeFile } from "../../formats/edge-lists/read";
import type { Paths } from "../../formats/list-files";
import { Directory } from "../storage/directory";
import { checkGraphSize } from "../storage/limits";
import { type Draft, indexEdges } from "./assemble";

/** Collective. */
export async function draftFromFile(gang: Gang, paths: Paths, options: EdgeFileOptions): Promise<Draft> {
  const { ids, ...file } = await readEdgeFile(gang, paths, options);
  if (typeof ids !== "number") return { ...file, directory: await indexEdges(gang, file.edges, ids) };
  await checkGraphSize(gang, ids);
  return { ...file, directory: Directory.consecutive(1, ids) };
}
