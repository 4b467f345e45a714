import type { Team } from "../../../actors/team/team";
import type { EdgeFileOptions } from "../../formats/edge-lists/edge-file";
import { readEdgeFile } from "../../formats/edge-lists/read";
import type { Paths } from "../../formats/list-files";
import { Directory } from "../storage/directory";
import { checkGraphSize } from "../storage/limits";
import { type Draft, indexEdges } from "./assemble";

/** Collective. */
export async function draftFromFile(team: Team, paths: Paths, options: EdgeFileOptions): Promise<Draft> {
  const { ids, ...file } = await readEdgeFile(team, paths, options);
  if (typeof ids !== "number") return { ...file, directory: await indexEdges(team, file.edges, ids) };
  await checkGraphSize(team, ids);
  return { ...file, directory: Directory.consecutive(1, ids) };
}
