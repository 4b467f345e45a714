import { probeOf } from "../../../actors/gang/internals";
import { exchange } from "../../../actors/team/exchange";
import { positionIn } from "../../kernels/search";
import { type LevelOptions, onlyLevels, Traversal } from "../execute/traversal";
import type { Graph } from "../graph";
import { computeNumbers, type VertexNumbers } from "../properties/compute";
import { rangeOf } from "../storage/columns";
import type { VertexId } from "../storage/directory";
import { splitByOwner, sumAll } from "../storage/routing";
import type { Adjacency } from "../storage/shard";
import { findVertices, type Site } from "../storage/site";

// The switching rule of Beamer, Asanović and Patterson's direction-optimising search, with the GAP suite's constants.
const BOTTOM_UP_AT_EDGE_SHARE = 1 / 15;
const TOP_DOWN_AT_VERTEX_SHARE = 1 / 18;

/**
 * Collective. The hops from `source` to each vertex along outgoing edges; Infinity where there is no path.
 * With k = 1 the search is direction-optimising, which is best on graphs of small diameter. A larger k searches
 * top-down with k times fewer synchronisations, which is best on long ones. Rejects for an unknown source.
 */
export async function bfs<Id extends VertexId>(
  graph: Graph<Id>,
  source: NoInfer<Id>,
  options: LevelOptions = {},
): Promise<VertexNumbers<Id>> {
  return computeNumbers("bfs", graph, onlyLevels("bfs", options), async (site, { k }) => {
    const start = await findVertices(site, [source]);
    const depths = new Float64Array(site.count).fill(Number.POSITIVE_INFINITY);
    for (const vertex of start) depths[vertex] = 0;
    await (k === 1 ? searchByLevel(site, start, depths) : searchAhead(site, start, depths, k));
    return depths;
  });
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

/** The vertices found so far. */
class Search {
  /** For ghosts too, though a ghost's flag may lag behind its owner's. */
  readonly seen: Uint8Array;
  /** Owned vertices in the order found. The frontier is `from..to`. */
  readonly found: Int32Array;
  readonly foundGhosts: Int32Array;
  length = 0;
  from = 0;
  to = 0;

  constructor({ count, indices }: Site) {
    this.seen = new Uint8Array(indices.length);
    this.found = new Int32Array(count);
    this.foundGhosts = new Int32Array(indices.length - count);
  }

  readonly add = (vertex: number): void => {
    if (this.seen[vertex] === 1) return;
    this.seen[vertex] = 1;
    this.found[this.length++] = vertex;
  };

  /** Makes the newly found vertices the frontier, and returns the number of their edges. */
  advance(depth: number, depths: Float64Array, { offsets }: Adjacency): number {
    const { found, seen, length } = this;
    let edges = 0;
    for (let i = this.to; i < length; i++) {
      const vertex = found[i]!;
      seen[vertex] = 1;
      depths[vertex] = depth;
      edges += offsets[vertex + 1]! - offsets[vertex]!;
    }
    this.from = this.to;
    this.to = length;
    return edges;
  }

  /** Returns the ghosts that it found. */
  topDown({ offsets, targets }: Adjacency): Int32Array {
    const { found, foundGhosts, seen, to } = this;
    let length = to;
    let ghostCount = 0;
    for (let i = this.from; i < to; i++) {
      const vertex = found[i]!;
      for (let edge = offsets[vertex]!, end = offsets[vertex + 1]!; edge < end; edge++) {
        const target = targets[edge]!;
        if (seen[target] === 1) continue;
        seen[target] = 1;
        if (target < found.length) found[length++] = target;
        else foundGhosts[ghostCount++] = target;
      }
    }
    this.length = length;
    return foundGhosts.subarray(0, ghostCount);
  }

  /** A seen neighbour of an unseen vertex can only be in the frontier, so no other set is needed. */
  bottomUp({ offsets, targets }: Adjacency): void {
    const { found, seen } = this;
    let length = this.to;
    for (let vertex = 0; vertex < found.length; vertex++) {
      if (seen[vertex] === 1) continue;
      for (let edge = offsets[vertex]!, end = offsets[vertex + 1]!; edge < end; edge++) {
        if (seen[targets[edge]!] === 0) continue;
        found[length++] = vertex;
        break;
      }
    }
    this.length = length;
  }
}

/** Collective. Names some ghosts to their owners, and calls `onNamed` for each vertex here that others named. */
async function notifyOwners(
  { team, ghosts }: Site,
  found: Int32Array,
  onNamed: (vertex: number) => void,
): Promise<void> {
  const { starts, plan, mirrors } = ghosts;
  const owners = new Int32Array(found.length);
  for (let i = 0; i < found.length; i++) {
    const source = rangeOf(starts, found[i]!);
    owners[i] = plan.sources[source]!;
    found[i]! -= starts[source]!;
  }
  for (const [rank, named] of await exchange(team, splitByOwner(found, owners, team.size))) {
    const mirrored = mirrors[positionIn(plan.targets, rank)]!;
    for (let i = 0; i < named.length; i++) onNamed(mirrored[named[i]!]!);
  }
}

async function searchByLevel(site: Site, start: number[], depths: Float64Array): Promise<void> {
  const { team, ghosts, outgoing, incoming, placement } = site;
  const probe = probeOf(team.parent);
  const search = new Search(site);
  start.forEach(search.add);
  let unexploredEdges = outgoing === incoming ? 2 * site.edgeCount : site.edgeCount;
  let previousSize = 0;
  let isBottomUp = false;
  for (let depth = 0; ; depth++) {
    const localEdges = search.advance(depth, depths, outgoing);
    const [size = 0, edges = 0] = await sumAll(team, search.to - search.from, localEdges);
    if (size === 0) break;
    const end = probe.begin("superstep", "bfs");
    // A sweep looks at every vertex, so it never pays for a frontier with few edges, however little is left.
    const worthASweep = edges > placement.total * TOP_DOWN_AT_VERTEX_SHARE;
    const isStillLarge = size >= previousSize || size > placement.total * TOP_DOWN_AT_VERTEX_SHARE;
    isBottomUp = worthASweep && (isBottomUp ? isStillLarge : edges > unexploredEdges * BOTTOM_UP_AT_EDGE_SHARE);
    if (isBottomUp) {
      await ghosts.refresh(team, search.seen);
      search.bottomUp(incoming);
    } else await notifyOwners(site, search.topDown(outgoing), search.add);
    unexploredEdges -= edges;
    previousSize = size;
    end({ active: search.to - search.from, direction: isBottomUp ? "bottom-up" : "top-down" });
    probe.progress("bfs: levels", depth + 1);
  }
}
