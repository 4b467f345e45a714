import { checkInteger, checkOptions } from "../../../actors/base/checks";
import type { Differences } from "./differences";
import { Frontier } from "./frontier";
import type { Level } from "./level";
import { checkBounds, type Plan } from "./plans";
import { type Priority, priorityFunction } from "./priorities";

/** Give `maxPoints`, `maxLevels` or both. */
export interface AdaptiveLevelOptions {
  /** The most new points in this call. */
  readonly maxPoints?: number;
  /** The most new levels in this call. */
  readonly maxLevels?: number;
  /** Default `"averaging"`. */
  readonly priority?: Priority;
  /** For `"weighted-ratio"`: the weight of the norm against the cost. Default 0.8. */
  readonly weight?: number;
  /**
   * Levels start until this many points are under way, with estimates for the norms of unfinished predecessors.
   * Default: an eighth of the points so far, and at least 16. With 1, each level waits for the one before it.
   */
  readonly batch?: number;
}

/** Chooses levels by priority, a batch at a time. The choice depends on results only, never on timing. */
export function planAdaptive(differences: Differences, options: AdaptiveLevelOptions): Plan {
  const call = "addAdaptiveLevels";
  checkOptions(call, options, ["maxPoints", "maxLevels", "priority", "weight", "batch"]);
  let [levelsLeft, pointsLeft] = checkBounds(call, "maxLevels", options?.maxLevels, options?.maxPoints);
  const frontier = new Frontier(differences, priorityFunction(call, options.priority ?? "averaging", options.weight));
  if (options.batch !== undefined) checkInteger(`${call}: batch`, options.batch, 1);

  return (finished, size) => {
    frontier.finish(finished);
    const batch: { level: Level; priority: number }[] = [];
    for (let room = options.batch ?? Math.max(16, size / 8); room > 0 && levelsLeft > 0; levelsLeft--) {
      const next = frontier.peek();
      if (next === undefined) break;
      const points = differences.newPoints(next.level);
      if (points > pointsLeft) break;
      frontier.start(next.level);
      batch.push({ level: next.level, priority: next.priority });
      pointsLeft -= points;
      room -= points;
    }
    return batch;
  };
}
