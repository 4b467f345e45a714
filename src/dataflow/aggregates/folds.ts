import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { compareKeys } from "../../../actors/keys/compare";
import { add } from "../actions/fold";

/**
 * How one aggregate is worked out. A group's state is `width` neighbouring cells of one array, from `at` on. The first
 * counts the values so far, and is kept up by the caller; the others start as 0. No fold sees a missing value.
 */
export interface Fold {
  readonly name: string;
  readonly width: 1 | 2 | 3;
  add(cells: unknown[], at: number, value: never): void;
  /** Takes in the state of later values, of which there is at least one. */
  merge(cells: unknown[], at: number, count: number, first: never, second: never): void;
  /** The result for a state. If it has no values, `blank` is the kind of missing value that it met. */
  finish(count: number, first: never, second: never, blank: number | null): unknown;
}

export const COUNT: Fold = { name: "count", width: 1, add() {}, merge() {}, finish: (count) => count };

function addTo(cells: unknown[], at: number, value: unknown): void {
  const total = cells[at + 1];
  if (typeof value === "number" && typeof total === "number") cells[at + 1] = total + value;
  else if (cells[at] !== 0) cells[at + 1] = add(total, value);
  else cells[at + 1] = typeof value === "bigint" ? value : numeric("sum", value);
}

export const SUM: Fold = {
  name: "sum",
  width: 2,
  add: addTo,
  merge: (cells, at, _count, total) => addTo(cells, at, total),
  finish: (count, total, _, blank) => (count > 0 ? total : blank),
};

function numeric(name: string, value: unknown): number {
  if (typeof value === "number" || typeof value === "bigint") return Number(value);
  const remedy = typeof value === "string" ? '; to read a column as numbers, give it the type "number" in schema' : "";
  throw new ArgumentError(`aggregate: ${name} takes numbers or bigints; got ${show(value)}${remedy}`);
}

export const MEAN: Fold = {
  name: "mean",
  width: 2,
  add(cells: number[], at, value: unknown) {
    cells[at + 1]! += typeof value === "number" ? value : numeric("mean", value);
  },
  merge(cells: number[], at, _count, total: number) {
    cells[at + 1]! += total;
  },
  finish: (count, total: number, _, blank) => (count > 0 ? total / count : blank),
};

/** The state is the mean and the sum of squared distances from it, which loses no digits to a large mean. */
export const STANDARD_DEVIATION: Fold = {
  name: "standardDeviation",
  width: 3,
  add(cells: number[], at, given: unknown) {
    const value = typeof given === "number" ? given : numeric("standardDeviation", given);
    const distance = value - cells[at + 1]!;
    cells[at + 1]! += distance / (cells[at]! + 1);
    cells[at + 2]! += distance * (value - cells[at + 1]!);
  },
  merge(cells: number[], at, count, mean: number, squares: number) {
    const distance = mean - cells[at + 1]!;
    const share = count / (cells[at]! + count);
    cells[at + 1]! += distance * share;
    cells[at + 2]! += squares + cells[at]! * share * distance * distance;
  },
  finish: (count, _mean, squares: number, blank) => (count > 0 ? Math.sqrt(squares / (count - 1)) : blank),
};

export function extreme(name: "min" | "max"): Fold {
  const sign = name === "min" ? -1 : 1;
  const offer = (cells: unknown[], at: number, value: unknown) => {
    if (cells[at] === 0 || sign * compareKeys(value, cells[at + 1]) > 0) cells[at + 1] = value;
  };
  return {
    name,
    width: 2,
    add: offer,
    merge: (cells, at, _count, best) => offer(cells, at, best),
    finish: (count, best, _, blank) => (count > 0 ? best : blank),
  };
}
