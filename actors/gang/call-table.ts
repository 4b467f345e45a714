/** Unanswered calls by number. The latest is kept apart, so a program that awaits each call never touches the Map. */
export class CallTable<Call> {
  readonly #earlier = new Map<number, Call>();
  #latest: Call | undefined;
  #latestNumber = 0;

  get size(): number {
    return this.#earlier.size + (this.#latest === undefined ? 0 : 1);
  }

  add(number: number, call: Call): void {
    if (this.#latest !== undefined) this.#earlier.set(this.#latestNumber, this.#latest);
    this.#latest = call;
    this.#latestNumber = number;
  }

  take(number: number): Call | undefined {
    const call = number === this.#latestNumber ? this.#latest : this.#earlier.get(number);
    if (number === this.#latestNumber) this.#latest = undefined;
    else this.#earlier.delete(number);
    return call;
  }

  /** A snapshot, oldest first. */
  entries(): [number, Call][] {
    const entries = [...this.#earlier];
    if (this.#latest !== undefined) entries.push([this.#latestNumber, this.#latest]);
    return entries;
  }
}
