import type { Graph } from "../graph";
import { subjectOf } from "../graph-members";
import { noSettings, operate } from "../operate";
import type { VertexId } from "../storage/directory";
import { findTriangles } from "./triangles";

/** Collective. The number of triangles, with directions, loops and repeated edges ignored. */
export async function triangleCount<Id extends VertexId>(graph: Graph<Id>): Promise<number> {
  return operate("triangleCount", subjectOf("triangleCount", graph), noSettings, async (site) =>
    site.team.conclude((await findTriangles(site)).count, (a, b) => a + b),
  );
}
