import { probeOf } from "../../../actors/gang/internals";
import { exchangeAndAgree } from "../../../actors/team/exchange";
import { type Loops, loopsOver } from "../loops/library";
import { mirrorsFor } from "../storage/shard";
import type { Site } from "../storage/site";
import { type ArraysOf, newResult } from "../storage/workspace";

/** The edges that a location aims to relax in a round: enough to outweigh the exchange, and a small share of its own. */
const LEAST_ROUND_EDGES = 16384;
const ROUND_EDGE_SHARE = 1 / 256;
/** The most that a band widens or narrows from one round to the next. */
const MOST_GROWTH = 2;
const MOST_SHRINKAGE = 1 / 8;

function layoutFor({ count, indices }: Site) {
  const groups = Math.ceil(indices.length / 1024);
  const ghostCount = indices.length - count;
  return {
    /** A ghost's is the best that this location has found for it. */
    distances: [Float64Array, 1024 * groups],
    pending: [Int32Array, 32 * groups],
    blocks: [Float64Array, 32 * groups],
    groups: [Float64Array, groups],
    report: [Float64Array, 2],
    isQueued: [Uint8Array, count],
    queue: [Int32Array, Math.max(count, ghostCount)],
    offers: [Float64Array, 2 * ghostCount],
  } as const;
}

type Arrays = ArraysOf<ReturnType<typeof layoutFor>>;

/** One location's distances so far, and which of them it has yet to pass on. loops/paths.ts explains the arrays. */
class Tentative {
  private readonly site: Site;
  private readonly loops: Loops;
  private readonly arrays: Arrays;

  constructor(site: Site, arrays: Arrays) {
    this.site = site;
    this.loops = loopsOver(site.outgoing);
    this.arrays = arrays;
    for (const bounds of [arrays.distances, arrays.blocks, arrays.groups]) bounds.fill(Number.POSITIVE_INFINITY);
    arrays.pending.fill(0);
    arrays.isQueued.fill(0);
  }

  /** No pending distance is less. */
  get nearest(): number {
    const { groups } = this.arrays;
    let least = Number.POSITIVE_INFINITY;
    for (let group = 0; group < groups.length; group++) if (groups[group]! < least) least = groups[group]!;
    return least;
  }

  /** `offers` has pairs of a position in `vertices` and a distance. */
  accept(offers: Float64Array, vertices: Int32Array): void {
    const { distances, pending, blocks, groups } = this.arrays;
    this.loops.acceptOffers(offers, offers.length / 2, vertices, distances, pending, blocks, groups);
  }

  /** Passes on the distances of owned vertices up to `limit`. */
  relax(limit: number, budget: number): { taken: number; edges: number; farthest: number } {
    const { loops } = this;
    const { distances, pending, blocks, groups, isQueued, queue, report } = this.arrays;
    const { count, outgoing } = this.site;
    const taken = loops.takeNear(distances, pending, blocks, groups, 0, count, limit, queue);
    const rows = [count, outgoing.offsets, outgoing.targets, outgoing.weights!] as const;
    loops.relaxNear(...rows, distances, pending, blocks, groups, isQueued, queue, taken, limit, budget, report);
    return { taken, edges: report[0]!, farthest: report[1]! };
  }

  /** The pending distances of ghosts up to `limit`, for their owners. Valid until the next call. */
  takeOffers(limit: number): Map<number, Float64Array> {
    const { loops } = this;
    const { distances, pending, blocks, groups, queue } = this.arrays;
    const { starts, plan } = this.site.ghosts;
    const parcels = new Map<number, Float64Array>();
    for (let k = 0, at = 0; k < plan.sources.length; k++) {
      const length = loops.takeNear(distances, pending, blocks, groups, starts[k]!, starts[k + 1]!, limit, queue);
      if (length === 0) continue;
      const offers = this.arrays.offers.subarray(at, at + 2 * length);
      loops.writeOffers(queue, length, starts[k]!, distances, offers);
      parcels.set(plan.sources[k]!, offers);
      at += offers.length;
    }
    return parcels;
  }
}

/** Infinity stands for "nothing pending", so no limit may reach it. */
const finite = (value: number) => Math.min(value, Number.MAX_VALUE);

/**
 * Collective. Delta-stepping: the distances from `start`, where no weight is negative. In a round, each location relaxes
 * its vertices in a band above the least pending distance of all, and then sends what it found to the ghosts' owners.
 * A wide band repeats work and a narrow one takes many rounds, so without `delta` each location steers its own width.
 */
export function searchByBand(site: Site, start: number[], delta: number | undefined): Promise<Float64Array> {
  return site.workspace.lend(layoutFor(site), async (arrays) => {
    const tentative = new Tentative(site, arrays);
    for (const vertex of start) tentative.accept(Float64Array.of(0, 0), Int32Array.of(vertex));
    await runRounds(site, tentative, delta);
    const result = newResult(site.count);
    result.set(arrays.distances.subarray(0, site.count));
    return result;
  });
}

async function runRounds(site: Site, tentative: Tentative, delta: number | undefined): Promise<void> {
  const { team, outgoing, survey } = site;
  const probe = probeOf(team.parent);
  const aim = Math.max(LEAST_ROUND_EDGES, outgoing.targets.length * ROUND_EDGE_SHARE);
  // In a band narrower than the lightest edge no vertex can improve another, so narrower still would save nothing.
  const narrowest = finite(Math.max(survey.lightestWeight / 2, Number.MIN_VALUE));
  let width = delta ?? narrowest;
  for (let round = 1, nearest = 0; nearest < Number.POSITIVE_INFINITY; round++) {
    const end = probe.enabled ? probe.begin("superstep", "sssp") : undefined;
    const { taken, edges, farthest } = tentative.relax(finite(nearest + width), 2 * aim);
    if (delta === undefined) {
      const used = edges > aim ? Math.min(width, farthest - nearest) : width;
      width = finite(Math.max(narrowest, used * Math.max(MOST_SHRINKAGE, Math.min(MOST_GROWTH, aim / edges))));
    }
    // The offers that are about to leave count too, as their owners have yet to pass them on.
    const nearestHere = tentative.nearest;
    // Those of the next band go as well, so that their owners have them when it begins.
    const offers = tentative.takeOffers(finite(nearestHere + 2 * width));
    const { received, total } = await exchangeAndAgree(team, offers, nearestHere, Math.min);
    for (const [rank, theirs] of received) tentative.accept(theirs, mirrorsFor(site, rank));
    nearest = total;
    end?.({ active: taken });
    probe.progress("sssp: supersteps", round);
  }
}
