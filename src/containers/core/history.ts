/** An access that a location made to an element of its own. */
export interface Access<T> {
  readonly stamp: number;
  readonly offset: number;
  /** What it wrote, if it was a `set`. */
  readonly written: readonly T[];
  /** What the element held when the next silent skeleton began. */
  final?: T;
}

const REMEMBERED = 4096;

/**
 * The elements that a location has lately read or set itself. When every location makes the same `get` or `set`, the
 * owner's returns first, and the owner may run on into a silent skeleton. What those elements held at that moment is
 * kept, so that the others' requests can be answered just as if they had come in time.
 */
export class History<T> {
  readonly #ring: Access<T>[] = [];
  #count = 0;
  #sealed = 0;

  record(access: Access<T>): void {
    this.#ring[this.#count++ % REMEMBERED] = access;
  }

  /** Notes the final values for the accesses since the last call, but for those with a stamp below `settled`. */
  seal(settled: number, valueAt: (offset: number) => T): void {
    for (let at = Math.max(this.#sealed, this.#count - REMEMBERED); at < this.#count; at++) {
      const access = this.#ring[at % REMEMBERED]!;
      if (access.stamp >= settled) access.final = valueAt(access.offset);
    }
    this.#sealed = this.#count;
  }

  /** The latest sealed access to `offset` under `stamp` that passes `test`. */
  find(stamp: number, offset: number, test = (_: Access<T>) => true): Access<T> | undefined {
    for (let at = this.#sealed - 1; at >= Math.max(0, this.#count - REMEMBERED); at--) {
      const access = this.#ring[at % REMEMBERED]!;
      if (access.stamp === stamp && access.offset === offset && "final" in access && test(access)) return access;
    }
    return undefined;
  }
}
