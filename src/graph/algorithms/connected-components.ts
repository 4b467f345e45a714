import { probeOf } from "../../../actors/gang/internals";
import { allocate } from "../../kernels/allocate";
import { type LevelOptions, onlyLevels, Traversal } from "../execute/traversal";
import type { Graph } from "../graph";
import { computeLabels, type VertexLabels } from "../properties/compute";
import { sequence } from "../storage/columns";
import type { VertexId } from "../storage/directory";
import { adjacenciesOf } from "../storage/shard";
import type { Site } from "../storage/site";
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
  const call = "connectedComponents";
  const check = () => ({ ...onlyLevels(call, options)(), spreads: options.k !== undefined });
  return computeLabels(call, graph, check, (site, { k, spreads }) => (spreads ? spread(site, k) : unite(site)));
}

async function spread(site: Site, k: number): Promise<Int32Array> {
  const labels = site.indices.slice(0, site.count);
  const traversal = new Traversal<number>(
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
function unite(site: Site): Promise<Int32Array> {
  const layout = { parents: [Int32Array, site.indices.length], leaders: [Int32Array, site.count] } as const;
  return site.workspace.lend(layout, ({ parents, leaders }) =>
    uniteIn(new LocalForest(site, SAMPLED_EDGES, parents, leaders), site),
  );
}

async function uniteIn(forest: LocalForest, site: Site): Promise<Int32Array> {
  const { team } = site;
  const adjacencies = adjacenciesOf(site, "both");
  const labels = allocate(Int32Array, site.indices.length);

  const largest = forest.largestTree();
  for (const adjacency of adjacencies) forest.linkOutside(adjacency, largest);
  await labelTrees(site, forest, labels);

  // Each location skipped the edges of its own largest tree. That missed nothing if all those trees are in one
  // component.
  const label = labels[largest];
  const poll = await team.agree({ label, lead: label === undefined ? 0 : 1, isUnanimous: true }, mergePolls);
  if (!poll.isUnanimous) {
    if (label !== poll.label) for (const adjacency of adjacencies) forest.linkOutside(adjacency, -1);
    await labelTrees(site, forest, labels);
  }
  return labels.subarray(0, site.count);
}

/**
 * Boyer and Moore's majority vote on the label of each location's largest tree. The locations that lose must link all
 * their edges, so any winner gives the right result, and the majority's takes the least work.
 */
interface Poll {
  readonly label: number | undefined;
  readonly lead: number;
  readonly isUnanimous: boolean;
}

function mergePolls(some: Poll, other: Poll): Poll {
  if (some.label === undefined || other.label === undefined) return some.label === undefined ? other : some;
  const isSame = some.label === other.label;
  return {
    label: (some.lead >= other.lead ? some : other).label,
    lead: isSame ? some.lead + other.lead : Math.abs(some.lead - other.lead),
    isUnanimous: isSame && some.isUnanimous && other.isUnanimous,
  };
}

/** Collective. Joins the locations' trees where they share a vertex, and labels the owned vertices with the result. */
async function labelTrees(site: Site, forest: LocalForest, labels: Int32Array): Promise<void> {
  const end = probeOf(site.team.parent).begin("superstep", "connectedComponents");
  forest.electLeaders();
  forest.followLeaders(site.indices, labels);
  if (site.team.size > 1) {
    await site.ghosts.refresh(site.team, labels, forest.loops.pickIntegers);
    await joinTrees(site, labels, forest.pairsAcross(labels));
    forest.followLeaders(labels, labels);
  }
  end();
}
