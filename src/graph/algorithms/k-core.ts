import { type LevelOptions, onlyLevels, Traversal } from "../execute/traversal";
import type { Graph } from "../graph";
import { computeNumbers, type VertexNumbers } from "../properties/compute";
import { sequence } from "../storage/columns";
import type { VertexId } from "../storage/directory";
import { degreesOf, simpleRows } from "./simple-view";

/**
 * Collective. Each vertex's core number: the greatest c such that it lies in a subgraph whose degrees are all at
 * least c. The c-core is the vertices with c or more. Directions, loops and repeated edges are ignored.
 * The option `k` is the number of levels between synchronisations, as elsewhere.
 */
export async function kCore<Id extends VertexId>(
  graph: Graph<Id>,
  options: LevelOptions = {},
): Promise<VertexNumbers<Id>> {
  return computeNumbers("kCore", graph, onlyLevels("kCore", options), async (site, { k }) => {
    const rows = simpleRows(site);
    // Once a vertex is peeled off, its entry stays at the core number of that moment, which is its result.
    const degrees = degreesOf(rows, site.count);
    const peeling = { core: 0 };
    const traversal = new Traversal<number>(
      { ...site, outgoing: rows, incoming: rows },
      {
        vertex: () => 1,
        neighbour(vertex, lost) {
          if (degrees[vertex]! <= peeling.core) return false;
          degrees[vertex] = Math.max(peeling.core, degrees[vertex]! - lost);
          return degrees[vertex] === peeling.core;
        },
        combine: (a, b) => a + b,
      },
      { name: "kCore", k },
    );
    for (let left = sequence(site.count); ; left = left.filter((vertex) => degrees[vertex]! > peeling.core)) {
      const leastHere = left.reduce((least, vertex) => Math.min(least, degrees[vertex]!), Number.POSITIVE_INFINITY);
      peeling.core = await site.team.gang.allReduce(leastHere, Math.min);
      if (peeling.core === Number.POSITIVE_INFINITY) return Float64Array.from(degrees);
      for (const vertex of left) if (degrees[vertex] === peeling.core) traversal.activate(vertex);
      await traversal.run();
    }
  });
}
