import { specialise } from "../../../actors/base/specialise";
import { type Batch, footprint, itemsOf, numberBlock } from "../../formats/columns";

export type Reduce<T> = (a: T, b: T) => T;
export type AnyReduce = (a: never, b: never) => unknown;

/** A running total for each id of a key table. */
export interface Totals {
  /** Folds in value `i` under `ids[i]`. New ids come in order, and `size` is past the last. */
  add(ids: Int32Array, size: number, values: Batch): void;
  range(from: number, to: number): Batch;
  /** About what one total takes. */
  bytesAt(id: number): number;
}

/** Folds with the user's function. */
export class Reduced implements Totals {
  readonly #totals: unknown[] = [];
  readonly #reduce: Reduce<unknown>;
  readonly #loop: typeof foldByIds;

  constructor(reduce: AnyReduce) {
    this.#reduce = reduce as Reduce<unknown>;
    this.#loop = specialise(foldByIds, reduce);
  }

  add(ids: Int32Array, _size: number, values: Batch): void {
    this.#loop(ids, itemsOf(values), this.#totals, this.#reduce);
  }

  range(from: number, to: number): Batch {
    return this.#totals.slice(from, to);
  }

  bytesAt(id: number): number {
    return footprint(this.#totals[id]);
  }
}

function foldByIds(ids: Int32Array, values: ArrayLike<unknown>, totals: unknown[], reduce: Reduce<unknown>): void {
  for (let i = 0; i < ids.length; i++) {
    const id = ids[i]!;
    if (id < totals.length) totals[id] = reduce(totals[id], values[i]);
    else totals.push(values[i]);
  }
}

/** Counts the values, and does not look at them. */
export class Counted implements Totals {
  #counts = new Float64Array(0);

  add(ids: Int32Array, size: number): void {
    if (this.#counts.length < size) {
      const larger = new Float64Array(2 * size);
      larger.set(this.#counts);
      this.#counts = larger;
    }
    const counts = this.#counts;
    for (let i = 0; i < ids.length; i++) counts[ids[i]!]!++;
  }

  range(from: number, to: number): Batch {
    return numberBlock(this.#counts.slice(from, to));
  }

  bytesAt(): number {
    return 16;
  }
}
