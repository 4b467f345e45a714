import type { Gang } from "../../../actors/gang/gang";
import { probeOf } from "../../../actors/gang/internals";
import type { PointSet } from "../hierarchy/point-set";
import { childSums, refinePredictively } from "../hierarchy/predictive-refinement";
import { LeastSquares, roughnessOf, sumOverGang } from "./least-squares";
import type { Samples } from "./samples";

export interface SearchSettings {
  /** Undefined: search for it. */
  readonly lambda: number | undefined;
  readonly refinements: number;
  readonly maxPoints: number;
  readonly minSupport: number;
}

/** A grid, which is the first `size` points, and a lambda, with their mean squared error on the held-out rows. */
export interface Choice {
  readonly size: number;
  readonly refinements: number;
  readonly lambda: number;
  readonly error: number;
}

/** Steps without gain before the search ends. */
const PATIENCE = 4;
/** Another lambda, or a larger grid, must cut the error at least to this share, so that rounding never decides. */
const GAIN = 0.999;
/** Targets span [-1, 1], so below this the fit is exact to six digits. */
const EXACT = 1e-12;
/** Lambda times the number of rows is 4 to a power in this range. */
const [LEAST_POWER, FIRST_POWER, MOST_POWER] = [-16, -2, 8];

/** Collective. Grows `set` where the residuals on `training` are predictable, until `heldOut` stops gaining. */
export async function search(
  gang: Gang,
  set: PointSet,
  { training, heldOut }: { training: Samples; heldOut: Samples },
  settings: SearchSettings,
): Promise<Choice> {
  const probe = probeOf(gang);
  const problem = new LeastSquares(gang, set, training);

  async function fitAt(power: number) {
    const lambda = settings.lambda ?? 4 ** power / training.total;
    const surpluses = await problem.solve(lambda);
    return { power, lambda, surpluses, error: await problem.meanSquaredError(surpluses, heldOut) };
  }

  async function bestFitNear(power: number) {
    let best = await fitAt(power);
    if (settings.lambda !== undefined) return best;
    for (const step of [-1, 1]) {
      while (best.error > EXACT && best.power + step >= LEAST_POWER && best.power + step <= MOST_POWER) {
        const next = await fitAt(best.power + step);
        if (!(next.error < best.error * GAIN)) break;
        best = next;
      }
      if (best.power !== power) break;
    }
    return best;
  }

  async function refine({ surpluses, lambda }: { surpluses: Float64Array; lambda: number }): Promise<void> {
    const { walk } = problem;
    const { rows, targets } = training;
    const sums = childSums(set, walk, rows, (row, found) => targets[row]! - walk.combine(surpluses, found));
    refinePredictively(set, await sumOverGang(gang, sums), {
      count: Math.ceil(set.size / 8),
      threshold: 0,
      minSupport: settings.minSupport,
      maxPoints: settings.maxPoints,
      // Pairs that fit noise lie deep, and their ancestors alone would double the grid.
      enough: 1.3 * set.size + 8,
      damping: (point) => lambda * training.total * 4 * Math.max(1, roughnessOf(set, point)),
    });
  }

  // On few held-out rows, a small gain is luck.
  const gridGain = Math.max(0.8, GAIN - 2 / heldOut.total);
  let best: Choice | undefined;
  let power = FIRST_POWER;
  for (let refinements = 0; ; refinements++) {
    const { size } = set;
    const end = probe.begin("solver", "regression step");
    probe.progress("regression: grid points", size);
    const fit = await bestFitNear(power);
    power = fit.power;
    if (best === undefined || fit.error < best.error * gridGain)
      best = { size, refinements, lambda: fit.lambda, error: fit.error };
    const goOn = refinements < settings.refinements && refinements - best.refinements < PATIENCE;
    if (goOn && best.error > EXACT && size < settings.maxPoints) await refine(fit);
    end({ points: size, lambda: fit.lambda });
    if (set.size === size) break;
  }
  probe.progressDone();
  return best;
}
