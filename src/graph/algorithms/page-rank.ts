import { checkInteger, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { probeOf } from "../../../actors/gang/internals";
import { warnOnce } from "../../formats/warn";
import { ConvergenceError } from "../../linalg/errors";
import type { Graph } from "../graph";
import { loopsOver } from "../loops/library";
import { computeNumbers, type VertexNumbers } from "../properties/compute";
import type { VertexId } from "../storage/directory";
import { sumAll, sumOf } from "../storage/routing";
import type { Site } from "../storage/site";
import { newResult } from "../storage/workspace";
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
  const check = () => settingsOf(options);
  return computeNumbers("pageRank", graph, check, (site, settings) =>
    site.workspace.lend({ shares: [Float64Array, site.indices.length] }, ({ shares }) =>
      iterate(site, settings, shares),
    ),
  );
}

async function iterate(site: Site, settings: Settings, shares: Float64Array): Promise<Float64Array> {
  const { team, ghosts, count, outgoing, incoming, placement } = site;
  const { damping, tolerance, iterations } = settings;
  const probe = probeOf(team.parent);
  const ranks = newResult(count).fill(1 / placement.total);
  const loops = loopsOver(site.outgoing);
  const share = () => loops.shareRanks(count, outgoing.offsets, ranks, shares);
  const extrapolation = tolerance > 0 && damping < 1 ? new Extrapolation(damping, count) : undefined;
  let ownChange = Number.POSITIVE_INFINITY;
  for (let iteration = 0; tolerance > 0 || iteration < iterations; iteration++) {
    const offer = extrapolation?.changeAfter(ranks) ?? Number.POSITIVE_INFINITY;
    let [dangling = 0, change = 0, offered = 0] = await sumAll(team, share(), ownChange, offer);
    if (extrapolation?.applyIfBetter(ranks, offered, change)) {
      change = offered;
      dangling = await sumOf(team, share());
    }
    if (change < tolerance) break;
    if (iteration === iterations) {
      reportShortfall(site, settings, change);
      break;
    }
    const end = probe.begin("superstep", "pageRank");
    await ghosts.refresh(team, shares, loops.pickNumbers);
    const base = (1 - damping + damping * dangling) / placement.total;
    const steps = extrapolation?.nextSteps() ?? null;
    ownChange = loops.collectRanks(count, incoming.offsets, incoming.targets, shares, base, damping, ranks, steps);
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
