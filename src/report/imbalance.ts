import type { TraceSummary } from "../../actors/trace/format";
import { formatShare, formatTime } from "./figures";
import { type Spread, type Stage, spreadOf } from "./stages";

/** An imbalance that costs less than this share of the run is not worth chasing. */
const NEGLIGIBLE = 0.03;

/** What even work would save: everyone waits for the slowest location. */
const costOf = ({ most, mean }: Spread): number => most.compute - mean;

/** The worst imbalance of a run, in words. */
export function describeImbalance({ locations, duration }: TraceSummary, stages: readonly Stage[]): string {
  if (locations.length < 2) return "With fewer than two locations there is no imbalance to measure.";
  const whole = spreadOf(locations);
  const shared = stages.filter((stage) => stage.locations > 1 && stage.category !== "collective");
  const worstCost = Math.max(0, ...shared.map(costOf));
  // An outer span inherits the imbalance of those inside it, so of the worst spans, the shortest is nearest to the
  // cause.
  const stage = shared.findLast((each) => costOf(each) >= 0.9 * worstCost);
  const named = stage !== undefined && costOf(stage) >= costOf(whole) / 2;
  const worst = named ? stage : whole;
  const cost = costOf(worst);
  if (cost <= NEGLIGIBLE * duration) {
    return `The work is well balanced: evening out the worst part would save only ${formatTime(cost)}, ${formatShare(cost, duration)} of the run.`;
  }
  const { most, least, mean } = worst;
  const where = named ? `in “${stage.name}”` : placeOfExtraWork(whole, stages, locations.length);
  return (
    `The worst imbalance is ${where}. Location ${most.id} computed for ${formatTime(most.compute)}, ` +
    `${(most.compute / mean).toFixed(1)} times the mean, and location ${least.id} for only ${formatTime(least.compute)}. ` +
    `Even shares would save up to ${formatTime(cost)}, ${formatShare(cost, duration)} of the run.`
  );
}

/** When no shared span is uneven, the slowest location may have had work that others did not. */
function placeOfExtraWork({ most, least }: Spread, stages: readonly Stage[], locations: number): string {
  const extra = stages.findLast(
    (stage) =>
      stage.locations < locations &&
      stage.most.id === most.id &&
      stage.most.compute >= (most.compute - least.compute) / 2,
  );
  if (extra === undefined) return "in the run as a whole, not in one span";
  return `in “${extra.name}”, which only ${extra.locations} of ${locations} locations ran`;
}
