import { type LevelOptions, onlyLevels, Traversal } from "../execute/traversal";
import type { Graph } from "../graph";
import { computeNumbers, type VertexNumbers } from "../properties/compute";
import type { VertexId } from "../storage/directory";
import { findVertices, type Site } from "../storage/site";
import { newResult } from "../storage/workspace";
import { searchByLevel } from "./level-search";

/**
 * Collective. The hops from `source` to each vertex along outgoing edges; Infinity where there is no path.
 * With k = 1 the search is direction-optimising, which is best on graphs of small diameter. A larger k searches
 * top-down with k times fewer synchronisations, which can pay on long, thin ones. Rejects for an unknown source.
 */
export async function bfs<Id extends VertexId>(
  graph: Graph<Id>,
  source: NoInfer<Id>,
  options: LevelOptions = {},
): Promise<VertexNumbers<Id>> {
  return computeNumbers("bfs", graph, onlyLevels("bfs", options), async (site, { k }) => {
    return hopsFrom(site, await findVertices(site, [source]), k);
  });
}

/** Collective. */
export async function hopsFrom(site: Site, start: number[], k: number): Promise<Float64Array> {
  const depths = newResult(site.count).fill(Number.POSITIVE_INFINITY);
  for (const vertex of start) depths[vertex] = 0;
  await (k === 1 ? searchByLevel(site, start, depths) : searchAhead(site, start, depths, k));
  return depths;
}

async function searchAhead(site: Site, start: number[], depths: Float64Array, k: number): Promise<void> {
  const traversal = new Traversal<number>(
    site,
    {
      vertex: (vertex) => depths[vertex]! + 1,
      neighbour(vertex, depth) {
        if (depth >= depths[vertex]!) return false;
        depths[vertex] = depth;
        return true;
      },
      combine: (a, b) => Math.min(a, b),
    },
    { name: "bfs", k },
  );
  for (const vertex of start) traversal.activate(vertex);
  await traversal.run();
}
