import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { isTypedArray } from "../../../actors/base/typed-array";
import { compareKeys } from "../../../actors/keys/compare";
import { add } from "../actions/fold";
import type { Cells } from "./cells";
import { addList } from "./lists";

/**
 * How one aggregate is worked out. A group's state is `width` neighbouring cells, from `at` on. The first
 * counts the values so far, and is kept up by the caller; the others start as 0. No fold sees a missing value.
 */
export interface Fold {
  readonly name: string;
  readonly width: 1 | 2 | 3;
  /** Whether it adds lists of numbers element by element. */
  readonly addsLists?: true;
  add(cells: Cells, at: number, value: never): void;
  /** Takes in the state of later values, of which there is at least one. */
  merge(cells: Cells, at: number, count: number, first: never, second: never): void;
  /** The result for a state. If it has no values, `blank` is the kind of missing value that it met. */
  finish(count: number, first: never, second: never, blank: number | null): unknown;
}

export const COUNT: Fold = { name: "count", width: 1, add() {}, merge() {}, finish: (count) => count };

function addTo(cells: Cells, at: number, value: unknown): void {
  if (typeof value === "number" && cells.others.length === 0) cells.numbers[at + 1]! += value;
  else if (Array.isArray(value) || isTypedArray(value)) addList(cells, at, value);
  else if (cells.numbers[at] !== 0) cells.set(at + 1, add(cells.get(at + 1), value));
  else cells.set(at + 1, typeof value === "bigint" ? value : numeric(value));
}

export const SUM: Fold = {
  name: "sum",
  width: 2,
  addsLists: true,
  add: addTo,
  merge: (cells, at, _count, total) => addTo(cells, at, total),
  finish: (count, total, _, blank) => (count > 0 ? total : blank),
};

function numeric(value: unknown): number {
  if (typeof value === "number" || typeof value === "bigint") return Number(value);
  const remedy = typeof value === "string" ? '; to read a column as numbers, give it the type "number" in schema' : "";
  throw new ArgumentError(`aggregate: only numbers and bigints can be added; got ${show(value)}${remedy}`);
}

export const MEAN: Fold = {
  ...SUM,
  name: "mean",
  add: (cells, at, value: unknown) => addTo(cells, at, typeof value === "bigint" ? Number(value) : value),
  finish(count, total: number | number[], _, blank) {
    if (count === 0) return blank;
    return typeof total === "number" ? total / count : total.map((sum) => sum / count);
  },
};

/** The state is the mean and the sum of squared distances from it, which loses no digits to a large mean. */
export const STANDARD_DEVIATION: Fold = {
  name: "standardDeviation",
  width: 3,
  add({ numbers: cells }, at, given: unknown) {
    const value = typeof given === "number" ? given : numeric(given);
    const distance = value - cells[at + 1]!;
    cells[at + 1]! += distance / (cells[at]! + 1);
    cells[at + 2]! += distance * (value - cells[at + 1]!);
  },
  merge({ numbers: cells }, at, count, mean: number, squares: number) {
    const distance = mean - cells[at + 1]!;
    const share = count / (cells[at]! + count);
    cells[at + 1]! += distance * share;
    cells[at + 2]! += squares + cells[at]! * share * distance * distance;
  },
  finish: (count, _mean, squares: number, blank) => (count > 0 ? Math.sqrt(squares / (count - 1)) : blank),
};

export function extreme(name: "min" | "max"): Fold {
  const sign = name === "min" ? -1 : 1;
  const offer = (cells: Cells, at: number, value: unknown) => {
    const best = cells.get(at + 1);
    const order =
      value instanceof Date && best instanceof Date ? value.getTime() - best.getTime() : compareKeys(value, best);
    if (sign * order > 0 || cells.numbers[at] === 0) cells.set(at + 1, value);
  };
  return {
    name,
    width: 2,
    add: offer,
    merge: (cells, at, _count, best) => offer(cells, at, best),
    finish: (count, best, _, blank) => (count > 0 ? best : blank),
  };
}
