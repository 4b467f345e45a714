import { type Plan, storingPlan } from "../engine/plan";
import { concatEvenly } from "../exchange/rearrange";

/** With one input, this is a rebalance. */
export function concat<T>(name: string, inputs: readonly Plan<T>[]): Plan<T> {
  return storingPlan<T, T>(name, inputs, async (stage, stores) => (await concatEvenly(stage, stores)).drain()).reading(
    (wanted) => wanted,
  );
}
