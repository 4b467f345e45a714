import { probeOf } from "../../../actors/gang/internals";
import { exchangeAndAgree } from "../../../actors/team/exchange";
import { type Loops, loopsOver } from "../loops/library";
import { sumAll } from "../storage/routing";
import { mirrorsFor } from "../storage/shard";
import type { Site } from "../storage/site";
import type { ArraysOf } from "../storage/workspace";

// The switching rule of Beamer, Asanović and Patterson's direction-optimising search, with the GAP suite's constants.
const BOTTOM_UP_AT_EDGE_SHARE = 1 / 15;
const TOP_DOWN_AT_VERTEX_SHARE = 1 / 18;

const layoutFor = ({ count, indices }: Site) =>
  ({
    /** For ghosts too, though a ghost's flag may lag behind its owner's. */
    seen: [Uint8Array, indices.length],
    /** A bit for each ghost that its owner has yet to be told of. */
    fresh: [Int32Array, Math.ceil((indices.length - count) / 32)],
    /** Owned vertices in the order found. */
    found: [Int32Array, count],
    /** The ghosts that are on their way to their owners. */
    named: [Int32Array, indices.length - count],
  }) as const;

type Arrays = ArraysOf<ReturnType<typeof layoutFor>>;

/** The vertices that one location has found so far. The frontier is `found[from..to)`. */
class Search {
  private readonly site: Site;
  private readonly loops: Loops;
  private readonly arrays: Arrays;
  private readonly depths: Float64Array;
  private length: number;
  private from = 0;
  private to = 0;

  constructor(site: Site, arrays: Arrays, start: number[], depths: Float64Array) {
    this.site = site;
    this.loops = loopsOver(site.outgoing);
    this.arrays = arrays;
    this.depths = depths;
    this.length = start.length;
    arrays.seen.fill(0);
    arrays.fresh.fill(0);
    arrays.found.set(start);
  }

  get frontierSize(): number {
    return this.to - this.from;
  }

  /** Makes the newly found vertices the frontier, and returns the number of their edges. */
  advance(depth: number): number {
    this.from = this.to;
    this.to = this.length;
    const { seen, found } = this.arrays;
    return this.loops.markLevel(this.site.outgoing.offsets, seen, found, this.from, this.to, this.depths, depth);
  }

  /** Collective. Returns the number of vertices that all locations found, where one that several found counts for each. */
  async topDown(): Promise<number> {
    const { site, loops } = this;
    const { seen, found, fresh, named } = this.arrays;
    const { team, count, outgoing, ghosts } = site;
    this.length = loops.searchDown(count, outgoing.offsets, outgoing.targets, seen, fresh, found, this.from, this.to);
    const parcels = new Map<number, Int32Array>();
    let sent = 0;
    for (let k = 0; k < ghosts.plan.sources.length; k++) {
      const end = loops.takeBits(fresh, ghosts.starts[k]! - count, ghosts.starts[k + 1]! - count, named, sent);
      if (end > sent) parcels.set(ghosts.plan.sources[k]!, named.subarray(sent, end));
      sent = end;
    }
    const { received, total } = await exchangeAndAgree(team, parcels, this.length - this.to + sent, add);
    for (const [rank, theirs] of received) {
      this.length = loops.admitNamed(theirs, theirs.length, mirrorsFor(site, rank), seen, found, this.length);
    }
    return total;
  }

  /** Collective. */
  async bottomUp(): Promise<void> {
    const { team, count, incoming, ghosts } = this.site;
    const { seen, found } = this.arrays;
    await ghosts.refresh(team, seen, this.loops.pickFlags);
    this.length = this.loops.searchUp(count, incoming.offsets, incoming.targets, seen, found, this.to);
  }
}

const add = (a: number, b: number) => a + b;

/** Collective. Writes the hops from `start` into `depths`, a level at a time, each in the cheaper direction. */
export function searchByLevel(site: Site, start: number[], depths: Float64Array): Promise<void> {
  return site.workspace.lend(layoutFor(site), (arrays) => runLevels(site, new Search(site, arrays, start, depths)));
}

async function runLevels(site: Site, search: Search): Promise<void> {
  const { team, outgoing, incoming, placement, survey } = site;
  const probe = probeOf(team.parent);
  // A bottom-up step looks at every vertex, so it never pays for a frontier with fewer edges than this.
  const few = placement.total * TOP_DOWN_AT_VERTEX_SHARE;
  let unexploredEdges = outgoing === incoming ? 2 * site.edgeCount : site.edgeCount;
  let previousSize = 0;
  let isBottomUp = false;
  for (let depth = 0, mostFound = Number.POSITIVE_INFINITY; mostFound > 0; depth++) {
    const localEdges = search.advance(depth);
    // On roads and meshes the last exchange shows that the frontier is small, which saves a sum on every level.
    if (mostFound * survey.greatestDegree <= few) isBottomUp = false;
    else {
      const [size = 0, edges = 0] = await sumAll(team, search.frontierSize, localEdges);
      if (size === 0) break;
      const isStillLarge = size >= previousSize || size > few;
      isBottomUp = edges > few && (isBottomUp ? isStillLarge : edges > unexploredEdges * BOTTOM_UP_AT_EDGE_SHARE);
      unexploredEdges -= edges;
      previousSize = size;
    }
    const end = probe.begin("superstep", "bfs");
    if (isBottomUp) await search.bottomUp();
    mostFound = isBottomUp ? Number.POSITIVE_INFINITY : await search.topDown();
    end({ active: search.frontierSize, direction: isBottomUp ? "bottom-up" : "top-down" });
    probe.progress("bfs: levels", depth + 1);
  }
}
