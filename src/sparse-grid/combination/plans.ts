import { checkInteger } from "../../../actors/base/checks";
import { ArgumentError, LimitError } from "../../../actors/base/errors";
import { levelsOfNorm } from "../level-vectors";
import type { Differences } from "./differences";
import { keyOf, type Level, predecessorsOf } from "./level";

/** Levels to evaluate together, each after its predecessors. */
export type Batch = readonly { readonly level: Level; readonly priority?: number }[];

/** Told of the levels that finished since its last call and the points so far, gives the next batch. An empty one ends it. */
export type Plan = (finished: readonly { level: Level; norm: number }[], size: number) => Batch;

/** Every location holds every value, a few times over. */
const MAX_POINTS = 2 ** 22;

export const MAX_NORM = 128;

/** A bound that is not given is infinite, but one must be. */
export function checkBounds(call: string, name: string, bound: unknown, maxPoints: unknown): [number, number] {
  if (bound === undefined && maxPoints === undefined)
    throw new ArgumentError(`${call}: give ${name}, maxPoints or both`);
  return [
    bound === undefined ? Infinity : checkInteger(`${call}: ${name}`, bound, 0),
    maxPoints === undefined ? Infinity : checkInteger(`${call}: maxPoints`, maxPoints, 0, MAX_POINTS),
  ];
}

function inOneBatch(levels: Level[]): Plan {
  return () => levels.splice(0).map((level) => ({ level }));
}

export function checkTotalPoints(points: number): void {
  if (points <= MAX_POINTS) return;
  throw new LimitError(`a CombinationGrid holds at most ${MAX_POINTS} points, and these levels need more`);
}

/** The missing levels by rising norm, up to the first that passes `maxNorm` or would take more than `maxPoints` in all. */
export function planRegular(differences: Differences, maxNorm: number, maxPoints: number): Plan {
  const { rules } = differences;
  const plan: Level[] = [];
  const lastNorm = Math.min(
    maxNorm,
    rules.reduce((sum, rule) => sum + rule.maxLevel, 0),
  );
  let points = 0;
  for (let norm = 0; norm <= lastNorm; norm++) {
    for (const level of levelsOfNorm(rules.length, norm)) {
      if (differences.get(level) !== undefined || level.some((entry, k) => entry > rules[k]!.maxLevel)) continue;
      points += differences.newPoints(level);
      if (points > maxPoints) return inOneBatch(plan);
      plan.push(level);
    }
  }
  return inOneBatch(plan);
}

/** The missing ones among `levels` and all levels below them, each after its predecessors. */
export function planListed(differences: Differences, levels: readonly Level[]): Plan {
  const plan = new Map<string, Level>();
  let points = 0;
  function include(level: Level): void {
    if (plan.has(keyOf(level)) || differences.get(level) !== undefined) return;
    checkTotalPoints(Math.max(points, differences.allPoints(level)));
    for (const predecessor of predecessorsOf(level)) include(predecessor);
    points += differences.newPoints(level);
    plan.set(keyOf(level), level);
  }
  for (const level of levels) include(level);
  return inOneBatch([...plan.values()]);
}
