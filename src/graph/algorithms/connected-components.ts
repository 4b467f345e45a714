import { checkOptions } from "../../../actors/base/checks";
import { probeOf } from "../../../actors/gang/internals";
import { checkLevels, type LevelOptions, Traversal } from "../execute/traversal";
import type { Graph } from "../graph";
import { computeLabels, type VertexLabels } from "../properties/compute";
import { commonest, sequence } from "../storage/columns";
import type { VertexId } from "../storage/directory";
import { adjacenciesOf, type Site } from "../storage/shard";
import { joinTrees } from "./label-forest";
import { LocalForest } from "./local-forest";

const SAMPLED_EDGES = 2;

/**
 * Collective. Labels each vertex with the least id in its component, with directions ignored. By default it runs
 * union-find, whose rounds do not grow with the diameter. With `k` it spreads labels k levels at a time instead.
 */
export async function connectedComponents<Id extends VertexId>(
  graph: Graph<Id>,
  options: LevelOptions = {},
): Promise<VertexLabels<Id>> {
  checkOptions("connectedComponents", options, ["k"]);
  const k = options.k === undefined ? undefined : checkLevels("connectedComponents", options.k);
  return computeLabels("connectedComponents", graph, (site) => (k === undefined ? unite(site) : spread(site, k)));
}

async function spread(site: Site, k: number): Promise<Int32Array> {
  const labels = site.indices.slice(0, site.count);
  using traversal = new Traversal<number>(
    site,
    {
      vertex: (vertex) => labels[vertex]!,
      neighbour(vertex, label) {
        if (label >= labels[vertex]!) return false;
        labels[vertex] = label;
        return true;
      },
      combine: (a, b) => Math.min(a, b),
    },
    { name: "connectedComponents", k, direction: "both" },
  );
  if (await traversal.step(sequence(site.count))) await traversal.run();
  return labels;
}

/**
 * Afforest (Sutton, Ben-Nun and Barak): a few edges of each vertex find most of the largest component, whose other
 * edges then need no look, since an edge that leaves it is also seen from its other end.
 */
async function unite(site: Site): Promise<Int32Array> {
  const { gang } = site;
  const forest = new LocalForest(site);
  const adjacencies = adjacenciesOf(site, "both");
  const labels = new Int32Array(site.indices.length);

  forest.linkFirstEdges(site.outgoing, SAMPLED_EDGES);
  const largest = forest.largestTree();
  for (const adjacency of adjacencies) forest.linkOutside(adjacency, largest);
  await labelTrees(site, forest, labels);

  // Each location passed over a tree of its own. That missed nothing if all those turn out to be one component.
  const passedOver = (await gang.allGather(labels[largest])).filter((label) => label !== undefined);
  if (new Set(passedOver).size > 1) {
    if (labels[largest] !== commonest(Int32Array.from(passedOver).sort()))
      for (const adjacency of adjacencies) forest.linkOutside(adjacency, -1);
    await labelTrees(site, forest, labels);
  }
  return labels.subarray(0, site.count);
}

/** Collective. Joins the locations' trees where they share a vertex, and labels the owned vertices with the result. */
async function labelTrees(site: Site, forest: LocalForest, labels: Int32Array): Promise<void> {
  const end = probeOf(site.gang).begin("superstep", "connectedComponents");
  forest.electLeaders();
  forest.followLeaders(site.indices, labels);
  if (site.gang.size > 1) {
    await site.halo.refresh(site.gang, labels);
    await joinTrees(site, labels, forest.pairsAcross(labels));
    forest.followLeaders(labels, labels);
  }
  end();
}
