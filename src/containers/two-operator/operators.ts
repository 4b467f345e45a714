import { checkChoice, checkFunction, checkOptions } from "../../../actors/base/checks";
import type { Gang } from "../../../actors/gang/gang";

/**
 * Two associative operators that abide: `above(beside(a, b), beside(c, d))` equals `beside(above(a, c), above(b, d))`.
 * Neither need commute, and neither may change its operands.
 */
export interface Operators<T> {
  /** Joins the value of a block with that of the block under it. */
  readonly above: (top: T, bottom: T) => T;
  /** Joins the value of a block with that of the block to its right. */
  readonly beside: (left: T, right: T) => T;
}

/** Operators that are parallel programs. All members of `gang` call one with the same operands, and return the same. */
export interface NestedOperators<T> {
  readonly above: (top: T, bottom: T, gang: Gang) => T | Promise<T>;
  readonly beside: (left: T, right: T, gang: Gang) => T | Promise<T>;
}

const EVALUATIONS = ["rows", "divide", "nested"] as const;

export type Evaluation = (typeof EVALUATIONS)[number];

export interface EvaluationOptions<E extends Evaluation> {
  /**
   * How a location reduces its block. `"rows"` (default) joins along each row, then down. `"divide"` halves the longer
   * side, which pays when an operator's cost grows with its operands. `"nested"` does so too, and gives operators a gang.
   */
  readonly evaluation?: E;
}

/** The operators that go with an evaluation. */
export type OperatorsFor<T, E extends Evaluation> = [E] extends ["nested"] ? NestedOperators<T> : Operators<T>;

export function checkOperators(name: string, operators: object): void {
  checkOptions(name, operators ?? null, ["above", "beside"]);
  for (const key of ["above", "beside"]) checkFunction(`${name}: ${key}`, (operators as Record<string, unknown>)[key]);
}

export function evaluationOf(call: string, options: EvaluationOptions<Evaluation> | undefined): Evaluation {
  checkOptions(call, options, ["evaluation"]);
  return checkChoice(`${call}: evaluation`, options?.evaluation ?? "rows", EVALUATIONS);
}
