import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { type Batch, isColumns, isNumbers } from "../../formats/columns";
import type { Cells } from "./cells";

/* Sums of lists of numbers, such as points, element by element. A state's second cell holds the list of sums. */

function sumsAt(cells: Cells, at: number, length: number): number[] {
  if (cells.numbers[at] === 0) cells.set(at + 1, new Array(length).fill(0));
  const sums = cells.get(at + 1);
  if (Array.isArray(sums) && sums.length === length) return sums;
  throw new ArgumentError(`aggregate: cannot add a list of ${length} numbers to ${show(sums)}`);
}

export function addList(cells: Cells, at: number, list: ArrayLike<unknown>): void {
  const sums = sumsAt(cells, at, list.length);
  for (let i = 0; i < list.length; i++) {
    const value = list[i];
    if (typeof value !== "number")
      throw new ArgumentError(`aggregate: a list to add must hold numbers; got ${show(list)}`);
    sums[i]! += value;
  }
}

/**
 * Adds and counts lists that are held as columns of numbers, for `size` groups. Returns false and does nothing for any
 * other values, or if there are so many groups that a subtotal for each would cost more than it saves.
 */
export function addListColumns(
  cells: Cells,
  width: number,
  offset: number,
  ids: Int32Array,
  size: number,
  lists: Batch,
): boolean {
  if (2 * size > ids.length || !isColumns(lists) || lists.names !== undefined || !lists.columns.every(isNumbers))
    return false;
  const counts = subtotals(ids, size, undefined);
  const sums = lists.columns.map(({ values }) => subtotals(ids, size, values));
  for (let id = 0; id < size; id++) {
    if (counts[id] === 0) continue;
    addList(
      cells,
      id * width + offset,
      sums.map((each) => each[id]),
    );
    cells.numbers[id * width + offset]! += counts[id]!;
  }
  return true;
}

function subtotals(ids: Int32Array, size: number, values: Float64Array | undefined): Float64Array {
  const totals = new Float64Array(size);
  for (let i = 0; i < ids.length; i++) totals[ids[i]!]! += values === undefined ? 1 : values[i]!;
  return totals;
}
