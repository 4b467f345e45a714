import { specialise } from "../../../actors/base/specialise";
import { type Batch, columnBlock, footprint, isBlock, isColumns, itemsOf, numberBlock } from "../../formats/columns";
import type { Totals } from "../keys/totals";
import { Cells } from "./cells";
import type { Fold } from "./folds";
import { addListColumns } from "./lists";

/** Sent instead of a count of 0 by a location that has met nulls, so that the group's result is null and not NaN. */
const ONLY_NULLS = -1;

/** The columns of a batch of tuples. */
export function columnsOf(tuples: Batch, width: number): readonly Batch[] {
  if (isColumns(tuples)) return tuples.columns;
  const items = itemsOf(tuples as Batch<unknown[]>);
  return Array.from({ length: width }, (_, field) => Array.from(items, (tuple) => tuple[field]));
}

export const widthOf = (folds: readonly Fold[]): number => folds.reduce((sum, fold) => sum + fold.width, 0);

/**
 * The states of all aggregates for each key. Those of one key are neighbours in one array, so one cache miss loads all.
 */
export class States implements Totals {
  readonly #folds: readonly Fold[];
  readonly #takesStates: boolean;
  readonly #width: number;
  readonly #cells = new Cells();
  readonly #hasMetNull: boolean[];

  /** It is given tuples: of a value for each fold, or with `takesStates` of the cells that `range` gives. */
  constructor(folds: readonly Fold[], takesStates: boolean) {
    this.#folds = folds;
    this.#takesStates = takesStates;
    this.#width = widthOf(folds);
    this.#hasMetNull = folds.map(() => false);
  }

  add(ids: Int32Array, size: number, tuples: Batch): void {
    const [cells, width] = [this.#cells, this.#width];
    cells.reserve(size * width);
    const columns = columnsOf(tuples, this.#takesStates ? width : this.#folds.length);
    let offset = 0;
    for (const [index, fold] of this.#folds.entries()) {
      let metNull = false;
      if (this.#takesStates) {
        const [counts, firsts = counts, seconds = counts] = columns.slice(offset, offset + fold.width).map(itemsOf);
        const loop = specialise(mergeStates, fold.name);
        metNull = loop(cells, width, offset, ids, counts as number[], firsts!, seconds!, fold.merge);
      } else if (!(fold.addsLists && addListColumns(cells, width, offset, ids, size, columns[index]!))) {
        const column = columns[index]!;
        const areTimes = fold.addTime !== undefined && isBlock(column) && column.kind === "dates";
        const values = areTimes ? column.values : itemsOf(column);
        const loop = specialise(addValues, fold.name, values.constructor.name, areTimes);
        metNull = loop(cells, width, offset, ids, values, areTimes ? fold.addTime! : fold.add);
      }
      this.#hasMetNull[index] ||= metNull;
      offset += fold.width;
    }
  }

  range(from: number, to: number): Batch {
    const columns: Batch[] = [];
    for (const [index, fold] of this.#folds.entries()) {
      for (let cell = 0; cell < fold.width; cell++) {
        const [cells, width, first] = [this.#cells, this.#width, from * this.#width + columns.length];
        const numbers = everyNth(cells.numbers, first, width, to - from);
        if (cell === 0 && this.#hasMetNull[index])
          columns.push(numberBlock(numbers.map((count) => count || ONLY_NULLS)));
        else if (cell !== 1 || cells.others.length === 0) columns.push(numberBlock(numbers));
        else columns.push(Array.from(numbers, (_, i) => cells.get(first + i * width)));
      }
    }
    return columnBlock(to - from, undefined, columns);
  }

  bytesAt(id: number): number {
    // Besides the values, count the room that the arrays keep free, since they grow by doubling.
    let bytes = 8 * this.#width * (this.#cells.others.length > 0 ? 2 : 1);
    for (let cell = 0; cell < this.#width; cell++) bytes += footprint(this.#cells.get(id * this.#width + cell));
    return bytes;
  }
}

function everyNth(numbers: Float64Array, first: number, step: number, count: number): Float64Array {
  const picked = new Float64Array(count);
  for (let i = 0; i < count; i++) picked[i] = numbers[first + i * step]!;
  return picked;
}

/** Returns whether a value was null or undefined. */
function addValues(
  cells: Cells,
  width: number,
  offset: number,
  ids: Int32Array,
  values: ArrayLike<unknown>,
  add: Fold["add"],
): boolean {
  let metNull = false;
  for (let i = 0; i < ids.length; i++) {
    const value = values[i];
    if (value === null || value === undefined) metNull = true;
    else if (!Number.isNaN(value instanceof Date ? value.getTime() : value)) {
      const at = ids[i]! * width + offset;
      add(cells, at, value as never);
      cells.numbers[at]!++;
    }
  }
  return metNull;
}

/** Returns whether a state had only nulls. */
function mergeStates(
  cells: Cells,
  width: number,
  offset: number,
  ids: Int32Array,
  counts: ArrayLike<number>,
  firsts: ArrayLike<unknown>,
  seconds: ArrayLike<unknown>,
  merge: Fold["merge"],
): boolean {
  let metNull = false;
  for (let i = 0; i < ids.length; i++) {
    const count = counts[i]!;
    if (count < 0) metNull = true;
    if (count <= 0) continue;
    const at = ids[i]! * width + offset;
    merge(cells, at, count, firsts[i] as never, seconds[i] as never);
    cells.numbers[at]! += count;
  }
  return metNull;
}

/** A column of results for each fold, from what `range` gave. */
export function resultsOf(folds: readonly Fold[], states: Batch): Batch[] {
  const columns = columnsOf(states, widthOf(folds)).map(itemsOf);
  return folds.map(({ name, width, finish }) => {
    const [counts, firsts = counts, seconds = counts] = columns.splice(0, width);
    return specialise(finishStates, name)(counts as number[], firsts!, seconds!, finish);
  });
}

function finishStates(
  counts: ArrayLike<number>,
  firsts: ArrayLike<unknown>,
  seconds: ArrayLike<unknown>,
  finish: Fold["finish"],
): unknown[] {
  const results = new Array<unknown>(counts.length);
  for (let i = 0; i < counts.length; i++) {
    results[i] = finish(
      Math.max(0, counts[i]!),
      firsts[i] as never,
      seconds[i] as never,
      counts[i]! < 0 ? null : Number.NaN,
    );
  }
  return results;
}
