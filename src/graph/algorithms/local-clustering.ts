import type { Graph } from "../graph";
import { noSettings } from "../operate";
import { computeNumbers, type VertexNumbers } from "../properties/compute";
import type { VertexId } from "../storage/directory";
import { findTriangles } from "./triangles";

/**
 * Collective. For each vertex, the share of ordered pairs of its neighbours, in or out, that an edge joins; 0 with
 * fewer than two neighbours. An undirected edge joins both ways. Loops and repeated edges are ignored.
 */
export async function localClustering<Id extends VertexId>(graph: Graph<Id>): Promise<VertexNumbers<Id>> {
  return computeNumbers("localClustering", graph, noSettings, async (site) => {
    const links = new Float64Array(site.indices.length);
    const { degrees } = await findTriangles(site, links);
    return links.subarray(0, site.count).map((joined, vertex) => {
      const degree = degrees[vertex]!;
      return degree < 2 ? 0 : joined / (degree * (degree - 1));
    });
  });
}
