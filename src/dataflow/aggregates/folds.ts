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
  /** Does what `add` does for a date, given its time. */
  addTime?(cells: Cells, at: number, time: number): void;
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

/** The state is the best value, and 1 if that is a date, which is then held as its time. */
export function extreme(name: "min" | "max"): Fold {
  const sign = name === "min" ? -1 : 1;
  const bestOf = (held: unknown, isDate: number) => (isDate === 1 ? new Date(held as number) : held);

  function offer(cells: Cells, at: number, value: unknown, isDate: number): void {
    const { numbers } = cells;
    if (numbers[at] !== 0) {
      const best = cells.get(at + 1);
      const areAlike = typeof value === "number" && typeof best === "number" && isDate === numbers[at + 2];
      const order = areAlike ? value - best : compareKeys(bestOf(value, isDate), bestOf(best, numbers[at + 2]!));
      if (!(sign * order > 0)) return;
    }
    cells.set(at + 1, value);
    numbers[at + 2] = isDate;
  }

  return {
    name,
    width: 3,
    add(cells, at, value: unknown) {
      if (value instanceof Date) offer(cells, at, value.getTime(), 1);
      else offer(cells, at, value, 0);
    },
    addTime: (cells, at, time) => offer(cells, at, time, 1),
    merge: (cells, at, _count, best, isDate) => offer(cells, at, best, isDate),
    finish: (count, best, isDate, blank) => (count > 0 ? bestOf(best, isDate) : blank),
  };
}
