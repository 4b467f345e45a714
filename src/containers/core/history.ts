/** An access that a location made to an element of its own. */
export interface Access<T> {
  readonly step: number;
  readonly offset: number;
  readonly value: T;
  readonly wrote: boolean;
}

const REMEMBERED = 4096;

/**
 * A location's latest accesses to its own elements. When every location makes the same `get` or `set`, the owner's
 * returns first and the owner may run ahead. Its record then answers the others.
 */
export class History<T> {
  readonly #ring: Access<T>[] = [];
  #count = 0;

  record(access: Access<T>): void {
    this.#ring[this.#count++ % REMEMBERED] = access;
  }

  /** The latest access to `offset` during `step`; with `mustWrite`, the latest that wrote. */
  find(step: number, offset: number, mustWrite: boolean): Access<T> | undefined {
    for (let age = 1; age <= this.#ring.length; age++) {
      const access = this.#ring[(this.#count - age) % REMEMBERED]!;
      if (access.step === step && access.offset === offset && (access.wrote || !mustWrite)) return access;
    }
    return undefined;
  }
}
