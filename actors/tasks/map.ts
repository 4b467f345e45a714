import { Mapping } from "./mapping";

/** Gathers all results in an array. The first failure ends it. */
export class MapJob extends Mapping {
  readonly #outcome = Promise.withResolvers<unknown[]>();
  readonly #results: unknown[] = new Array(this.expected ?? 0);

  start(): Promise<unknown[]> {
    this.resume();
    return this.#outcome.promise;
  }

  protected get hasRoom(): boolean {
    return true;
  }

  protected deliver(index: number, value: unknown): void {
    const results = this.#results;
    // Fill the gap, since the engine turns an array with a long hole into a slow hash table.
    while (results.length < index) results.push(undefined);
    results[index] = value;
  }

  protected deliverFailure(_index: number, error: unknown): void {
    this.fail(error);
  }

  protected complete(): void {
    // The collection may have shrunk while it was read.
    this.#results.length = this.read;
    this.#outcome.resolve(this.#results);
  }

  protected rejectAll(reason: unknown): void {
    this.#outcome.reject(reason);
  }
}
