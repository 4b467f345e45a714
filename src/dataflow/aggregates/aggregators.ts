import { checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { NumberArray } from "../../../actors/base/typed-array";
import { BatchCallback } from "../callbacks/batch-callback";
import { guarded } from "../callbacks/checks";
import type { Callback } from "../callbacks/syntax";
import { COUNT, extreme, type Fold, MEAN, STANDARD_DEVIATION, SUM } from "./folds";

declare const TYPES: unique symbol;

/** One column of `aggregate`'s result, as `count`, `sum` and their like describe it. */
export class Aggregator<Row, Result> {
  declare readonly [TYPES]?: (row: Row) => Result;
  /** @internal */
  readonly fold: Fold;
  /** @internal Where its values come from: a field or a callback. A count of rows has neither. */
  readonly source: string | BatchCallback | undefined;

  /** @internal */
  constructor(fold: Fold, source: unknown) {
    this.fold = fold;
    if (typeof source === "function") this.source = new BatchCallback(`${fold.name}: the callback`, source as Callback);
    else if (typeof source === "string" || (source === undefined && fold === COUNT)) this.source = source;
    else throw new ArgumentError(`${fold.name} takes a column's name, or a function of the row; got ${show(source)}`);
  }
}

type Numeric = number | bigint;
type Addable = Numeric | NumberArray | readonly number[];
type Missing = null | undefined;
/** `Name`, if that column can hold values of the `Kind`. */
type ColumnOf<Row, Name extends keyof Row, Kind> = Name &
  (unknown extends Row[Name] ? unknown : [Extract<Row[Name], Kind>] extends [never] ? never : unknown);
/** A group with no values gives null if its column has nulls, and NaN if it has only numbers. */
type Blank<Value> = unknown extends Value ? null : [Extract<Value, null | undefined>] extends [never] ? never : null;
type Added<Value, Big> = Value extends bigint
  ? Big
  : Value extends number
    ? number
    : Value extends Addable
      ? number[]
      : never;
type Total<Value, Big = bigint> = (unknown extends Value ? number : Added<Value, Big>) | Blank<Value>;
type Extreme<Value> = Exclude<Value, undefined> | Blank<Value>;

/** The number of rows; or with a column or a function, of its values that are not missing. */
export function count<Row>(of?: NoInfer<keyof Row & string> | ((row: Row) => unknown)): Aggregator<Row, number> {
  return new Aggregator(COUNT, of);
}

/** The sum of a column. Bigints add up exactly, and lists of numbers element by element. */
export function sum<Row, Name extends keyof Row & string>(
  of: ColumnOf<Row, Name, Addable>,
): Aggregator<Row, Total<Row[Name]>>;
/** The sum of a function of the rows. */
export function sum<Row, Value extends Addable | Missing>(of: (row: Row) => Value): Aggregator<Row, Total<Value>>;
export function sum(of: unknown): Aggregator<never, unknown> {
  return new Aggregator(SUM, of);
}

/** The mean of a column; for lists of numbers, element by element. */
export function mean<Row, Name extends keyof Row & string>(
  of: ColumnOf<Row, Name, Addable>,
): Aggregator<Row, Total<Row[Name], number>>;
/** The mean of a function of the rows. */
export function mean<Row, Value extends Addable | Missing>(
  of: (row: Row) => Value,
): Aggregator<Row, Total<Value, number>>;
export function mean(of: unknown): Aggregator<never, unknown> {
  return new Aggregator(MEAN, of);
}

/** The standard deviation of a column as a sample, which divides by n - 1. It is NaN for one value. */
export function standardDeviation<Row, Name extends keyof Row & string>(
  of: ColumnOf<Row, Name, Numeric>,
): Aggregator<Row, Total<Row[Name], number>>;
/** The same for a function of the rows. */
export function standardDeviation<Row, Value extends Numeric | Missing>(
  of: (row: Row) => Value,
): Aggregator<Row, Total<Value, number>>;
export function standardDeviation(of: unknown): Aggregator<never, unknown> {
  return new Aggregator(STANDARD_DEVIATION, of);
}

/** The least value of a column, in the natural order. */
export function min<Row, Name extends keyof Row & string>(of: Name): Aggregator<Row, Extreme<Row[Name]>>;
/** The least value of a function of the rows. */
export function min<Row, Value>(of: (row: Row) => Value): Aggregator<Row, Extreme<Value>>;
export function min(of: unknown): Aggregator<never, unknown> {
  return new Aggregator(extreme("min"), of);
}

/** The greatest value of a column, in the natural order. */
export function max<Row, Name extends keyof Row & string>(of: Name): Aggregator<Row, Extreme<Row[Name]>>;
/** The greatest value of a function of the rows. */
export function max<Row, Value>(of: (row: Row) => Value): Aggregator<Row, Extreme<Value>>;
export function max(of: unknown): Aggregator<never, unknown> {
  return new Aggregator(extreme("max"), of);
}

/** The steps of an aggregate of your own. A state must be sendable; `add` and `merge` may change their first one. */
export interface AggregatorSteps<Value, State, Result = State> {
  /** A new state, for no values. */
  start(): State;
  add(state: State, value: Value): State;
  /** The state for the values of both. */
  merge(earlier: State, later: State): State;
  /** Default: the state itself. */
  finish?(state: State): Result;
}

/** An aggregate of your own, over a column's values in the dataset's order. Missing ones are left out. */
export function aggregator<Row, Name extends keyof Row & string, State, Result = State>(
  of: Name,
  steps: AggregatorSteps<NonNullable<Row[Name]>, State, Result>,
): Aggregator<Row, NoInfer<Result>>;
/** The same over a function of the rows. */
export function aggregator<Row, Value, State, Result = State>(
  of: (row: Row) => Value,
  steps: AggregatorSteps<NonNullable<Value>, State, Result>,
): Aggregator<Row, NoInfer<Result>>;
export function aggregator(of: unknown, steps: AggregatorSteps<unknown, unknown>): Aggregator<never, unknown> {
  checkOptions("aggregator", steps ?? null, ["start", "add", "merge", "finish"]);
  const step = (name: keyof typeof steps) =>
    guarded(`aggregator: ${name}`, steps[name]!) as (...args: unknown[]) => unknown;
  const [start, add, merge] = [step("start"), step("add"), step("merge")];
  const finish = steps.finish === undefined ? (state: unknown) => state : step("finish");
  const fold: Fold = {
    name: "aggregator",
    width: 2,
    add(cells, at, value) {
      cells.set(at + 1, add(cells.numbers[at] === 0 ? start() : cells.get(at + 1), value));
    },
    merge(cells, at, _count, state) {
      cells.set(at + 1, cells.numbers[at] === 0 ? state : merge(cells.get(at + 1), state));
    },
    finish: (count, state) => finish(count > 0 ? state : start()),
  };
  return new Aggregator(fold, of);
}
