import { checkOptions } from "../../../actors/base/checks";
import { probeOf } from "../../../actors/gang/internals";
import { checkLevels, type LevelOptions, Traversal } from "../execute/traversal";
import type { Graph } from "../graph";
import { computeLabels, type VertexLabels } from "../properties/compute";
import { IntList, sequence } from "../storage/columns";
import type { VertexId } from "../storage/directory";
import { type Adjacency, adjacenciesOf, type Site } from "../storage/shard";
import { joinTrees } from "./label-forest";

const SAMPLED_EDGES = 2;
const SAMPLED_VERTICES = 1024;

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
  const probe = probeOf(site.gang);
  const parents = sequence(site.indices.length);
  const labels = new Int32Array(site.indices.length);

  let end = probe.begin("superstep", "connectedComponents");
  linkSamples(parents, site.outgoing);
  await labelTrees(site, parents, labels);
  const largest = await commonestLabel(site, labels);
  end();

  end = probe.begin("superstep", "connectedComponents");
  for (const adjacency of adjacenciesOf(site, "both")) linkOutside(parents, adjacency, labels, largest);
  await labelTrees(site, parents, labels);
  end();
  return labels.subarray(0, site.count);
}

/** Rem's union with splicing. A parent is never above its child, so a tree with an owned vertex has an owned root. */
function link(parents: Int32Array, first: number, second: number): void {
  let a = first;
  let b = second;
  for (let aboveA = parents[a]!, aboveB = parents[b]!; aboveA !== aboveB; ) {
    if (aboveA > aboveB) {
      parents[a] = aboveB;
      if (a === aboveA) return;
      a = aboveA;
      aboveA = parents[a]!;
    } else {
      parents[b] = aboveA;
      if (b === aboveB) return;
      b = aboveB;
      aboveB = parents[b]!;
    }
  }
}

function linkSamples(parents: Int32Array, { offsets, targets }: Adjacency): void {
  for (let vertex = 0; vertex + 1 < offsets.length; vertex++) {
    const end = Math.min(offsets[vertex + 1]!, offsets[vertex]! + SAMPLED_EDGES);
    for (let edge = offsets[vertex]!; edge < end; edge++) link(parents, vertex, targets[edge]!);
  }
}

function linkOutside(parents: Int32Array, { offsets, targets }: Adjacency, labels: Int32Array, skipped: number): void {
  for (let vertex = 0; vertex + 1 < offsets.length; vertex++) {
    if (labels[vertex] === skipped) continue;
    for (let edge = offsets[vertex]!; edge < offsets[vertex + 1]!; edge++) link(parents, vertex, targets[edge]!);
  }
}

/** Collective. Joins the locations' trees where they share a vertex, and labels the owned vertices with the result. */
async function labelTrees(site: Site, parents: Int32Array, labels: Int32Array): Promise<void> {
  labelByRoot(parents, site.indices, labels, site.count);
  if (site.gang.size === 1) return;
  await site.halo.refresh(site.gang, labels);
  await joinTrees(site, labels, pairsAcross(parents, labels, site.count));
  labelByRoot(parents, labels, labels, site.count);
}

function labelByRoot(parents: Int32Array, rootLabels: Int32Array, labels: Int32Array, count: number): void {
  for (let vertex = 0; vertex < count; vertex++) {
    const root = parents[parents[vertex]!]!;
    parents[vertex] = root;
    labels[vertex] = rootLabels[root]!;
  }
}

/** For each linked ghost, its root here and its root on its owner. Most repeats are left out. */
function pairsAcross(parents: Int32Array, labels: Int32Array, count: number): Int32Array {
  const pairs = new IntList();
  const lastPartner = new Int32Array(count).fill(-1);
  for (let ghost = count; ghost < parents.length; ghost++) {
    const root = parents[parents[ghost]!]!;
    parents[ghost] = root;
    if (root === ghost || lastPartner[root] === labels[ghost]) continue;
    lastPartner[root] = labels[ghost]!;
    pairs.push(labels[root]!);
    pairs.push(labels[ghost]!);
  }
  return pairs.view();
}

/** Collective. A guess, the same on every location. A wrong one costs only time. */
async function commonestLabel({ gang, count }: Site, labels: Int32Array): Promise<number> {
  const samples = Math.min(count, Math.ceil(SAMPLED_VERTICES / gang.size));
  const sampled = new Int32Array(samples).map((_, i) => labels[Math.floor((i * count) / samples)]!);
  const votes = new Map<number, number>();
  let commonest = -1;
  for (const label of (await gang.allGather(sampled)).flatMap((part) => [...part])) {
    votes.set(label, (votes.get(label) ?? 0) + 1);
    if (votes.get(label)! > (votes.get(commonest) ?? 0)) commonest = label;
  }
  return commonest;
}
