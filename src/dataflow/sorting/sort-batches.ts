import { specialise } from "../../../actors/base/specialise";
import {
  type Batch,
  bytesOfBatch,
  collect,
  concatBatches,
  isNumbers,
  numberBlock,
  select,
} from "../../formats/columns";
import { NumberSorter } from "../../kernels/sort-numbers";
import { inPieces } from "../storage/batching";
import { orderOf } from "./key-order";
import type { Compare, Ordering } from "./ordering";

/**
 * Sorts the items of `batches` in memory, stably, with the fastest kernel that their kind allows.
 * Empties `batches`, so that their memory can go while the result is read.
 */
export function* sortBatches(batches: Batch[], ordering: Ordering, blockBytes: number): Generator<Batch> {
  if (batches.length === 0) return;
  const { hasKeys, algorithm, compare } = ordering;
  if (algorithm !== undefined) {
    const items = collect(batches.splice(0));
    algorithm(items, compare);
    yield* inPieces(items, blockBytes);
    return;
  }
  const numbers = hasKeys ? undefined : sortNumbers(batches, ordering);
  if (numbers !== undefined) {
    batches.length = 0;
    yield* inPieces(numberBlock(numbers), blockBytes);
    return;
  }
  const whole = concatBatches(batches.splice(0));
  const order = orderOf(ordering.keysOf(whole), ordering);
  const step = Math.ceil((whole.length * blockBytes) / Math.max(blockBytes, bytesOfBatch(whole)));
  for (let from = 0; from < order.length; from += step) yield select(whole, order.subarray(from, from + step));
}

/**
 * Undefined unless the items are all numbers and their order is by value. We cannot know what a comparator does, so we
 * guess that it orders by value, sort so, and then check the result with one pass of the comparator.
 */
function sortNumbers(batches: readonly Batch[], ordering: Ordering): Float64Array | undefined {
  if (!batches.every(isNumbers)) return undefined;
  const parts = batches.map((batch) => batch.values);
  if (ordering.direction !== 0) return sortByValue(parts, ordering.direction);
  const trial = [parts[0]!.subarray(0, 64), parts.at(-1)!.subarray(-64)];
  const guess = [1, -1].find((sign) => isSortedByValue(sortByValue(trial, sign), ordering));
  const sorted = guess === undefined ? undefined : sortByValue(parts, guess);
  return sorted !== undefined && isSortedByValue(sorted, ordering) ? sorted : undefined;
}

/** Reversing before and after keeps a descending sort stable. */
function sortByValue(parts: readonly Float64Array[], direction: number): Float64Array {
  if (direction > 0) return new NumberSorter().sortParts(parts);
  return new NumberSorter().sortParts(parts.map((part) => part.toReversed()).reverse()).reverse();
}

/** Whether `values`, which were sorted by value, are as a stable sort by the comparator would have them. */
export function isSortedByValue(values: Float64Array, { compare }: Ordering): boolean {
  return specialise(isStrictlySorted, compare)(values, compare);
}

/** A tie between different values would have to keep their input order, which sorting by value has lost. */
function isStrictlySorted(values: Float64Array, compare: Compare<number>): boolean {
  for (let i = 1; i < values.length; i++) {
    const before = values[i - 1]!;
    const after = values[i]!;
    const order = compare(before, after);
    if (before === after ? order < 0 || order > 0 : !(order < 0)) return false;
  }
  return true;
}
