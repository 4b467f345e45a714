import { checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { specialise } from "../../../actors/base/specialise";
import { compareKeys } from "../../../actors/keys/compare";
import { type Batch, itemsOf } from "../../formats/columns";
import { checkCallback, guarded } from "../callbacks/checks";
import type { Sink, Start } from "../engine/plan";
import type { Reduce } from "../keys/totals";
import { Ordering } from "../sorting/ordering";

/** A value, or none. */
export type Maybe<T> = readonly [T] | readonly [];

export const maybe = <T>(value: T | undefined): Maybe<T> => (value === undefined ? [] : [value]);

/** Folds all that it is given, from left to right. */
export class Folder<T> implements Sink {
  total: Maybe<T> = [];
  readonly #reduce: Reduce<T>;
  readonly #loop: typeof foldItems<T>;

  constructor(reduce: Reduce<T>) {
    this.#reduce = reduce;
    this.#loop = specialise(foldItems<T>, reduce);
  }

  push(batch: Batch): void {
    if (batch.length === 0) return;
    const items = itemsOf(batch as Batch<T>);
    const hasTotal = this.total.length === 1;
    this.total = [this.#loop(hasTotal ? this.total[0]! : items[0]!, items, hasTotal ? 0 : 1, this.#reduce)];
  }
}

function foldItems<T>(first: T, items: ArrayLike<T>, from: number, reduce: Reduce<T>): T {
  let total = first;
  for (let i = from; i < items.length; i++) total = reduce(total, items[i]!);
  return total;
}

/** Extends `reduce` to totals that may be empty, as that of a location without items is. */
export function joinTotals<T>(reduce: Reduce<T>): Reduce<Maybe<T>> {
  return (some, more) => (some.length === 0 ? more : more.length === 0 ? some : [reduce(some[0], more[0])]);
}

/** `+` for numbers and bigints only. Strings are refused, since `+` would silently join those of a CSV file. */
export function add<T>(a: T, b: T): T {
  const isNumeric = typeof a === "number" ? typeof b === "number" : typeof a === "bigint" && typeof b === "bigint";
  if (isNumeric) return ((a as number) + (b as number)) as T;
  throw new ArgumentError(`cannot add ${show(a)} and ${show(b)}: items must be all numbers or all bigints`);
}

/** `finish` gets the fold of `initial` and all items. */
function folding<T>(reduce: Reduce<T>, initial: T | undefined, finish: (total: Maybe<T>) => T): Start<T> {
  return (stage) => {
    const folder = new Folder(reduce);
    return {
      sinks: [folder],
      async finish() {
        const join = joinTotals(reduce);
        return finish(join(maybe(initial), await stage.gang.allReduce(folder.total, join)));
      },
    };
  };
}

export function allReduce<T>(call: string, reduce: Reduce<T>, initial: T | undefined): Start<T> {
  return foldingSome(call, guarded(`${call}: reduce`, reduce), initial);
}

function foldingSome<T>(call: string, reduce: Reduce<T>, initial: T | undefined): Start<T> {
  return folding(reduce, initial, (total) => {
    if (total.length === 1) return total[0];
    throw new ArgumentError(`${call}: the dataset is empty, and no initial value was given`);
  });
}

export function sum<T>(initial: T | undefined): Start<T> {
  return folding<T>(add, initial, ([total = 0 as T]) => {
    // With only one item `add` was never called, so call it now to check that item's type.
    add(total, total);
    return total;
  });
}

export interface ExtremeOptions<T> {
  /** Default: the natural order. */
  compare?(a: T, b: T): number;
  /** Counts as an item before the first, so an empty dataset is no error. */
  initial?: T;
}

/** The first of the least or greatest items. */
export function extreme<T>(call: "min" | "max", options: ExtremeOptions<T> = {}): Start<T> {
  checkOptions(call, options, ["compare", "initial"]);
  const { compare = compareKeys, initial } = options;
  checkCallback(`${call}: compare`, compare);
  const sign = call === "min" ? -1 : 1;
  const better: Reduce<T> = (best, item) => {
    const order = compare(item, best);
    if (typeof order !== "number") new Ordering({ compare }).check(call, item);
    return sign * order > 0 ? item : best;
  };
  return foldingSome(call, better, initial);
}

export const size: Start<number> = (stage) => {
  let count = 0;
  const counter: Sink = {
    push(batch) {
      count += batch.length;
    },
  };
  return { sinks: [counter], finish: () => stage.total(count) };
};
