import { isTypedArray } from "../../../actors/base/typed-array";

/** Values by position: a typed array for numbers, a plain array for the rest. */
export interface Column<T> extends Iterable<T> {
  [position: number]: T;
  readonly length: number;
}

/** An unfilled column of the same kind as `model`. */
export function columnLike<C extends Column<unknown>>(model: C, length: number): C {
  return new (model.constructor as new (length: number) => C)(length);
}

export function joinColumns<C extends Column<unknown>>(parts: readonly C[]): C {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const joined = columnLike(parts[0]!, length);
  let at = 0;
  for (const part of parts) {
    if (isTypedArray(joined)) (joined as Float64Array).set(part as Column<number>, at);
    else for (let i = 0; i < part.length; i++) joined[at + i] = part[i];
    at += part.length;
  }
  return joined;
}

export function isAscending(values: Int32Array | Float64Array): boolean {
  for (let i = 1; i < values.length; i++) if (values[i - 1]! > values[i]!) return false;
  return true;
}

/** The commonest of some ascending numbers, or the least of several such. */
export function commonest(sorted: Int32Array): number {
  let winner = sorted[0]!;
  // A number occurs more than `most` times only if it equals the entry `most` places before it.
  for (let i = 1, most = 1; i < sorted.length; i++) {
    if (sorted[i] !== sorted[i - most]) continue;
    winner = sorted[i]!;
    most++;
  }
  return winner;
}

/** The `r` with `bounds[r] <= value < bounds[r + 1]`. Empty ranges are passed over. */
export function rangeOf(bounds: Int32Array, value: number): number {
  let low = 0;
  let high = bounds.length - 2;
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (bounds[middle]! <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Where each of some consecutive runs starts, and where the last one ends. */
export function boundsOf(lengths: ArrayLike<number>, first = 0): Int32Array {
  const bounds = new Int32Array(lengths.length + 1);
  bounds[0] = first;
  for (let i = 0; i < lengths.length; i++) bounds[i + 1] = bounds[i]! + lengths[i]!;
  return bounds;
}

/** `first`, `first + 1` and so on. */
export function sequence(length: number, first = 0): Int32Array {
  const numbers = new Int32Array(length);
  for (let i = 0; i < length; i++) numbers[i] = first + i;
  return numbers;
}

/** A list of 32-bit integers that grows as needed. */
export class IntList {
  length = 0;
  private items = new Int32Array(64);

  push(item: number): void {
    if (this.length === this.items.length) {
      const larger = new Int32Array(2 * this.length);
      larger.set(this.items);
      this.items = larger;
    }
    this.items[this.length++] = item;
  }

  /** Valid until the next push. */
  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }
}
