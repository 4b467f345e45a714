import { remix } from "../../../actors/keys/hash";
import { type LevelOptions, onlyLevels, Traversal } from "../execute/traversal";
import type { Graph } from "../graph";
import { computeLabels, type VertexLabels } from "../properties/compute";
import { sequence } from "../storage/columns";
import type { VertexId } from "../storage/directory";
import { sumOf } from "../storage/routing";
import type { Site } from "../storage/site";
import { labelsAt, lowerLabels } from "./label-forest";

const UNSETTLED = -1;
const SETTLED_GROUP = 2 ** 32;

/** Collective. Labels each vertex with the least id in its strongly connected component. */
export async function stronglyConnectedComponents<Id extends VertexId>(
  graph: Graph<Id>,
  options: LevelOptions = {},
): Promise<VertexLabels<Id>> {
  const call = "stronglyConnectedComponents";
  return computeLabels(call, graph, onlyLevels(call, options), async (site, { k }) => {
    const roots = await findRoots(site, k);
    const owned = site.indices.subarray(0, site.count);
    const least = owned.slice();
    await lowerLabels(site, least, roots, owned);
    return labelsAt(site, least, roots);
  });
}

/** A bijection on 32-bit integers that looks random. */
const shuffle = (index: number) => remix(index, 0);

/**
 * Each vertex takes the least colour that reaches it within its group. A vertex that keeps its own is a root, and its
 * component is whatever reaches it in that colour. No component spans two colours, so they are the next round's
 * groups. Shuffled colours split even a long chain in an expected O(log n) rounds.
 */
async function findRoots(site: Site, k: number): Promise<Int32Array> {
  const { team, count, indices, ghosts } = site;
  const { targets } = site.outgoing;
  const roots = new Int32Array(count).fill(UNSETTLED);
  const colours = new Int32Array(count);
  const groups = new Float64Array(indices.length);
  const name = "stronglyConnectedComponents";
  const forwards = new Traversal<number>(
    site,
    {
      vertex: (vertex) => colours[vertex]!,
      edge: (colour, _weight, edge, vertex) => (groups[targets[edge]!] === groups[vertex] ? colour : undefined),
      neighbour(vertex, colour) {
        if (colour >= colours[vertex]!) return false;
        colours[vertex] = colour;
        return true;
      },
      combine: (a, b) => Math.min(a, b),
    },
    { name, k },
  );
  const backwards = new Traversal<number>(
    site,
    {
      vertex: (vertex) => roots[vertex]!,
      neighbour(vertex, root) {
        if (roots[vertex] !== UNSETTLED || colours[vertex] !== shuffle(root)) return false;
        roots[vertex] = root;
        return true;
      },
    },
    { name, k, direction: "in" },
  );

  for (let left = sequence(count); (await sumOf(team, left.length)) > 0; ) {
    for (const vertex of left) {
      colours[vertex] = shuffle(indices[vertex]!);
      forwards.activate(vertex);
    }
    await forwards.run();
    for (const vertex of left) {
      if (colours[vertex] !== shuffle(indices[vertex]!)) continue;
      roots[vertex] = indices[vertex]!;
      backwards.activate(vertex);
    }
    await backwards.run();
    for (const vertex of left) groups[vertex] = roots[vertex] === UNSETTLED ? colours[vertex]! : SETTLED_GROUP;
    await ghosts.refresh(team, groups);
    left = left.filter((vertex) => roots[vertex] === UNSETTLED);
  }
  return roots;
}
