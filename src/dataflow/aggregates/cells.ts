import { allocate } from "../../kernels/allocate";

const NONE = Symbol("none");

/**
 * A growing array of cells that start as 0. Numbers lie in a typed array; a second array is made only for other values.
 */
export class Cells {
  numbers = new Float64Array(0);
  /** Empty until a cell gets a value that is no number. */
  readonly others: unknown[] = [];

  reserve(length: number): void {
    if (length <= this.numbers.length) return;
    const larger = allocate(Float64Array, 2 * length);
    larger.set(this.numbers);
    this.numbers = larger;
  }

  get(at: number): unknown {
    return at < this.others.length && this.others[at] !== NONE ? this.others[at] : this.numbers[at];
  }

  set(at: number, value: unknown): void {
    const { others } = this;
    if (typeof value === "number") {
      this.numbers[at] = value;
      if (at < others.length) others[at] = NONE;
    } else {
      while (others.length < at) others.push(NONE);
      others[at] = value;
    }
  }
}
