/** Peers with ids below this are found in an array, which is quicker than a map. */
const NEAR = 32;

/** A value for some of a job's endpoints. Its size follows how many have one, not how many there are. */
export class PeerTable<Value> {
  readonly #near: (Value | undefined)[] = [];
  #far: Map<number, Value> | undefined;

  get(id: number): Value | undefined {
    return id < NEAR ? this.#near[id] : this.#far?.get(id);
  }

  /** Returns `value`. */
  set(id: number, value: Value): Value {
    if (id < NEAR) this.#near[id] = value;
    else this.#far = (this.#far ?? new Map()).set(id, value);
    return value;
  }

  delete(id: number): void {
    if (id < NEAR) this.#near[id] = undefined;
    else this.#far?.delete(id);
  }

  /** A snapshot. */
  values(): Value[] {
    const values = this.#near.filter((value) => value !== undefined);
    return this.#far === undefined ? values : [...values, ...this.#far.values()];
  }
}
