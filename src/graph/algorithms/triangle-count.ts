import type { Graph } from "../graph";
import { stateOf } from "../graph-members";
import type { VertexId } from "../storage/directory";
import { sumOf } from "../storage/exchange";
import { findTriangles } from "./triangles";

/** Collective. The number of triangles, with directions, loops and repeated edges ignored. */
export async function triangleCount<Id extends VertexId>(graph: Graph<Id>): Promise<number> {
  return stateOf("triangleCount", graph).operate(async (site) => sumOf(site.gang, (await findTriangles(site)).count));
}
