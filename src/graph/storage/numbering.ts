import { type Column, columnLike } from "./columns";
import type { Placement } from "./placement";

/** A placement whose local numbers are in any order. */
export class Numbering implements Placement {
  readonly total: number;
  readonly count: number;
  /** The same placement, numbered in ascending order. */
  readonly ascending: Placement;
  /** The local number for each number of `ascending`; undefined where they are equal. */
  private readonly numbers: Int32Array | undefined;

  constructor(ascending: Placement, numbers: Int32Array | undefined) {
    this.total = ascending.total;
    this.count = ascending.count;
    this.ascending = ascending;
    this.numbers = numbers;
  }

  get ordered(): boolean {
    return this.ascending.ordered && this.numbers === undefined;
  }

  owner(index: number): number {
    return this.ascending.owner(index);
  }

  findOwners(indices: Int32Array, owners: Int32Array): void {
    this.ascending.findOwners(indices, owners);
  }

  local(index: number): number {
    return this.atPosition(this.ascending.local(index));
  }

  /** The local number of the owned vertex that has this position in ascending order. */
  atPosition(position: number): number {
    return this.numbers === undefined ? position : this.numbers[position]!;
  }

  ownedIndices(): Int32Array {
    return this.byLocalNumber(this.ascending.ownedIndices());
  }

  /** Puts values that are in ascending order of their vertices into that of the local numbers. May return its argument. */
  byLocalNumber<C extends Column<unknown>>(values: C): C {
    const { numbers } = this;
    if (numbers === undefined) return values;
    const moved = columnLike(values, values.length);
    for (let position = 0; position < numbers.length; position++) moved[numbers[position]!] = values[position];
    return moved;
  }

  /** The inverse of `byLocalNumber`. */
  byIndex<C extends Column<unknown>>(values: C): C {
    const { numbers } = this;
    if (numbers === undefined) return values;
    const moved = columnLike(values, values.length);
    for (let position = 0; position < numbers.length; position++) moved[position] = values[numbers[position]!];
    return moved;
  }
}
