import { checkInteger, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { probeOf } from "../../../actors/gang/internals";
import type { Graph } from "../graph";
import { computeNumbers, type VertexNumbers } from "../properties/compute";
import type { VertexId } from "../storage/directory";
import { sumOf } from "../storage/exchange";
import type { Adjacency } from "../storage/shard";

export interface PageRankOptions {
  /** Default: 20, or at most 1000 when there is a tolerance. */
  iterations?: number | undefined;
  /** Default: 0.85. */
  damping?: number | undefined;
  /** Stops once an iteration changes the ranks by less than this, summed over all vertices, and extrapolates to get there sooner. */
  tolerance?: number | undefined;
}

function checkFraction(name: string, value: unknown): number {
  if (typeof value === "number" && value >= 0 && value <= 1) return value;
  throw new ArgumentError(`pageRank: ${name} must be a number from 0 to 1; got ${show(value)}`);
}

/**
 * Collective. PageRank as LDBC Graphalytics defines it: ranks start at 1/n and sum to 1, vertices without outgoing
 * edges share theirs with all, and weights are ignored. One exchange an iteration.
 */
export async function pageRank<Id extends VertexId>(
  graph: Graph<Id>,
  options: PageRankOptions = {},
): Promise<VertexNumbers<Id>> {
  checkOptions("pageRank", options, ["iterations", "damping", "tolerance"]);
  const damping = checkFraction("damping", options.damping ?? 0.85);
  const tolerance = checkFraction("tolerance", options.tolerance ?? 0);
  const iterations = checkInteger("pageRank: iterations", options.iterations ?? (tolerance > 0 ? 1000 : 20), 0);

  return computeNumbers("pageRank", graph, async ({ gang, halo, count, indices, outgoing, incoming, placement }) => {
    const probe = probeOf(gang);
    const ranks = new Float64Array(count).fill(1 / placement.total);
    const shares = new Float64Array(indices.length);
    let localChange = Number.POSITIVE_INFINITY;
    const extrapolation = tolerance > 0 && damping < 1 ? new Extrapolation(damping) : undefined;
    for (let iteration = 0; iteration < iterations; iteration++) {
      const change = tolerance > 0 ? await sumOf(gang, localChange) : localChange;
      if (change < tolerance) break;
      extrapolation?.consider(ranks, change);
      const dangling = await sumOf(gang, divide(ranks, outgoing, shares));
      const end = probe.begin("superstep", "pageRank");
      await halo.refresh(gang, shares);
      localChange = collect(shares, incoming, (1 - damping + damping * dangling) / placement.total, damping, ranks);
      end({ active: count });
      probe.progress("pageRank: iterations", iteration + 1, iterations);
    }
    return ranks;
  });
}

/**
 * Power extrapolation (Haveliwala and others). Small closed pieces of a graph leave errors that shrink only by a factor
 * of plus or minus the damping. Once those are all that is left, ranks from two iterations apart cancel them.
 * It is done once, since it enlarges the other errors.
 */
class Extrapolation {
  private readonly damping: number;
  private lastChange = Number.POSITIVE_INFINITY;
  private earlier: Float64Array | undefined;
  private iterationsSince = 0;

  constructor(damping: number) {
    this.damping = damping;
  }

  /** Called before each iteration, with the change that the last one made. */
  consider(ranks: Float64Array, change: number): void {
    const { damping, earlier } = this;
    if (earlier === undefined) {
      if (Math.abs(change / this.lastChange - damping) < 0.01 * damping) this.earlier = ranks.slice();
      this.lastChange = change;
    } else if (++this.iterationsSince === 2) {
      const shrinkage = damping ** 2;
      for (let vertex = 0; vertex < ranks.length; vertex++) {
        ranks[vertex] = (ranks[vertex]! - shrinkage * earlier[vertex]!) / (1 - shrinkage);
      }
    }
  }
}

/** Sets what each vertex gives to each of its edges. Returns the rank of the vertices that have none. */
function divide(ranks: Float64Array, { offsets }: Adjacency, shares: Float64Array): number {
  let dangling = 0;
  for (let vertex = 0; vertex < ranks.length; vertex++) {
    const degree = offsets[vertex + 1]! - offsets[vertex]!;
    if (degree === 0) dangling += ranks[vertex]!;
    else shares[vertex] = ranks[vertex]! / degree;
  }
  return dangling;
}

/** Sets the new ranks, and returns how much they changed. */
function collect(
  shares: Float64Array,
  { offsets, targets }: Adjacency,
  base: number,
  damping: number,
  ranks: Float64Array,
): number {
  let change = 0;
  for (let vertex = 0; vertex < ranks.length; vertex++) {
    let sum = 0;
    for (let edge = offsets[vertex]!, end = offsets[vertex + 1]!; edge < end; edge++) sum += shares[targets[edge]!]!;
    const rank = base + damping * sum;
    change += Math.abs(rank - ranks[vertex]!);
    ranks[vertex] = rank;
  }
  return change;
}
