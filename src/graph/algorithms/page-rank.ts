import { checkInteger, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { probeOf } from "../../../actors/gang/internals";
import { warnOnce } from "../../formats/warn";
import { ConvergenceError } from "../../linalg/errors";
import type { Graph } from "../graph";
import { computeNumbers, type VertexNumbers } from "../properties/compute";
import type { VertexId } from "../storage/directory";
import { sumAll, sumOf } from "../storage/routing";
import type { Adjacency } from "../storage/shard";
import type { Site } from "../storage/site";
import { Extrapolation } from "./extrapolation";

export interface PageRankOptions {
  /** Default: 20. With a tolerance: as many as the damping can need, up to 100,000. */
  iterations?: number | undefined;
  /** Default: 0.85. */
  damping?: number | undefined;
  /**
   * Stops once an iteration changes the ranks by less than this, summed over all vertices. Their error is then at most
   * `tolerance * damping / (1 - damping)`.
   */
  tolerance?: number | undefined;
}

const MOST_ITERATIONS = 100_000;
/** Without damping nothing bounds the count, and a periodic graph never converges. */
const MOST_UNDAMPED_ITERATIONS = 1000;
/** Ranks sum to 1, so a change this small may be rounding alone. */
const ROUNDING_CHANGE = 1e-12;

function checkFraction(name: string, value: unknown): number {
  if (typeof value === "number" && value >= 0 && value <= 1) return value;
  throw new ArgumentError(`pageRank: ${name} must be a number from 0 to 1; got ${show(value)}`);
}

/** The first change is at most 2, and each is at most `damping` times the one before. */
function iterationsNeeded(damping: number, tolerance: number): number {
  if (damping === 1) return MOST_UNDAMPED_ITERATIONS;
  return Math.min(MOST_ITERATIONS, Math.ceil(Math.log(Math.max(tolerance, 1e-20) / 2) / Math.log(damping)) + 2);
}

function settingsOf(options: PageRankOptions) {
  checkOptions("pageRank", options, ["iterations", "damping", "tolerance"]);
  const damping = checkFraction("damping", options.damping ?? 0.85);
  const tolerance = checkFraction("tolerance", options.tolerance ?? 0);
  const usual = tolerance > 0 ? iterationsNeeded(damping, tolerance) : 20;
  const iterations = checkInteger("pageRank: iterations", options.iterations ?? usual, 0);
  return { damping, tolerance, iterations, isCapped: tolerance > 0 && options.iterations !== undefined };
}

type Settings = ReturnType<typeof settingsOf>;

/**
 * Collective. PageRank as LDBC Graphalytics defines it: ranks start at 1/n and sum to 1, vertices without outgoing
 * edges share theirs with all, and weights are ignored. One exchange with the neighbours an iteration. Ranks that
 * are still short of a tolerance are a ConvergenceError, or a warning if `iterations` was given.
 */
export async function pageRank<Id extends VertexId>(
  graph: Graph<Id>,
  options: PageRankOptions = {},
): Promise<VertexNumbers<Id>> {
  return computeNumbers("pageRank", graph, () => settingsOf(options), iterate);
}

async function iterate(site: Site, settings: Settings): Promise<Float64Array> {
  const { team, ghosts, count, indices, outgoing, incoming, placement } = site;
  const { damping, tolerance, iterations } = settings;
  const probe = probeOf(team.parent);
  const ranks = new Float64Array(count).fill(1 / placement.total);
  const shares = new Float64Array(indices.length);
  const extrapolation = tolerance > 0 && damping < 1 ? new Extrapolation(damping, count) : undefined;
  const steps = extrapolation ? undefined : new Float64Array(count);
  let ownChange = Number.POSITIVE_INFINITY;
  for (let iteration = 0; tolerance > 0 || iteration < iterations; iteration++) {
    const offer = extrapolation?.changeAfter(ranks) ?? Number.POSITIVE_INFINITY;
    let [dangling = 0, change = 0, offered = 0] = await sumAll(team, divide(ranks, outgoing, shares), ownChange, offer);
    if (extrapolation?.applyIfBetter(ranks, offered, change)) {
      change = offered;
      dangling = await sumOf(team, divide(ranks, outgoing, shares));
    }
    if (change < tolerance) break;
    if (iteration === iterations) {
      reportShortfall(site, settings, change);
      break;
    }
    const end = probe.begin("superstep", "pageRank");
    await ghosts.refresh(team, shares);
    const base = (1 - damping + damping * dangling) / placement.total;
    ownChange = collect(shares, incoming, base, damping, ranks, steps ?? extrapolation!.nextSteps());
    end({ active: count });
    probe.progress("pageRank: iterations", iteration + 1, tolerance > 0 ? undefined : iterations);
  }
  return ranks;
}

function reportShortfall({ team }: Site, { damping, tolerance, iterations, isCapped }: Settings, change: number): void {
  const isRounding = change < ROUNDING_CHANGE;
  if (!isCapped && !isRounding) {
    const hint = damping === 1 ? "; without damping, the ranks of a periodic graph never settle" : "";
    throw new ConvergenceError(
      "pageRank",
      iterations,
      change,
      `lower damping, or raise tolerance or iterations${hint}`,
    );
  }
  warnOnce(
    team.parent,
    `pageRank: the ranks did not converge to the tolerance of ${tolerance} in ${iterations} iterations; the last ` +
      `changed them by ${change.toPrecision(2)}. Raise ${isRounding ? "tolerance" : "iterations, or leave it out"}`,
  );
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

/** Sets the new ranks, and in `steps` how each moved. Returns how much they changed in all. */
function collect(
  shares: Float64Array,
  { offsets, targets }: Adjacency,
  base: number,
  damping: number,
  ranks: Float64Array,
  steps: Float64Array,
): number {
  let change = 0;
  for (let vertex = 0; vertex < ranks.length; vertex++) {
    let sum = 0;
    for (let edge = offsets[vertex]!, end = offsets[vertex + 1]!; edge < end; edge++) sum += shares[targets[edge]!]!;
    const rank = base + damping * sum;
    const step = rank - ranks[vertex]!;
    change += Math.abs(step);
    steps[vertex] = step;
    ranks[vertex] = rank;
  }
  return change;
}
