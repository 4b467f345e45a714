import { checkChoice, checkNotPromise, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { type Level, normOf } from "./level";

/** What is known of a level that has been started. */
export interface LevelSummary {
  readonly level: readonly number[];
  /** The size of what it adds to the result. While it is not `finished`, half the least norm among its predecessors. */
  readonly norm: number;
  readonly finished: boolean;
  /** The points of its full grid. */
  readonly points: number;
  /** Those of them that no lower level has. */
  readonly newPoints: number;
}

/** A level that could be added next. */
export interface LevelCandidate {
  readonly level: readonly number[];
  readonly newPoints: number;
  /** The levels that are one lower on one axis. There is at least one. */
  readonly predecessors: readonly LevelSummary[];
  /** The level that is 0 on every axis. */
  readonly root: LevelSummary;
}

/** Which level comes next: the highest priority does. A function must give the same numbers on every location. */
export type Priority = "regular" | "averaging" | "weighted-ratio" | ((candidate: LevelCandidate) => number);

const NAMES = ["regular", "averaging", "weighted-ratio"] as const;

export function priorityFunction(
  call: string,
  priority: Priority,
  weight: unknown,
): (candidate: LevelCandidate) => number {
  if (weight !== undefined && priority !== "weighted-ratio") {
    throw new ArgumentError(`${call}: weight goes with priority "weighted-ratio" only`);
  }
  if (typeof priority === "function") return (candidate) => checkPriority(priority(candidate), candidate.level);
  switch (checkChoice(`${call}: priority, unless it is a function,`, priority, NAMES)) {
    case "regular":
      return ({ level }) => -normOf(level);
    case "averaging":
      return ({ predecessors }) =>
        predecessors.reduce((sum, { norm, newPoints }) => sum + norm / newPoints, 0) / predecessors.length;
    case "weighted-ratio":
      if (weight === undefined) return weightedRatio(0.8);
      if (typeof weight === "number" && weight >= 0 && weight <= 1) return weightedRatio(weight);
      throw new ArgumentError(`${call}: weight must be a number from 0 to 1; got ${show(weight)}`);
  }
}

function weightedRatio(weight: number) {
  return ({ predecessors, root }: LevelCandidate) =>
    Math.max(
      ...predecessors.map(({ norm, points }) => Math.max((weight * norm) / (root.norm + 1e-10), (1 - weight) / points)),
    );
}

function checkPriority(value: unknown, level: Level): number {
  if (typeof value === "number" && !Number.isNaN(value)) return value;
  throw new ArgumentError(
    `the priority of level (${level.join(", ")}) must be a number; got ${show(checkNotPromise("the priority function", value))}`,
  );
}
