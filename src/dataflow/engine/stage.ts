import type { Gang } from "../../../actors/gang/gang";
import { inBatches } from "../storage/batching";
import { type Budget, budgetOf } from "../storage/budget";
import { Store } from "../storage/store";
import type { Agreement } from "./agreement";

/** What an operator has while it runs on one location. */
export class Stage {
  readonly name: string;
  /** The job's own gang. Call `agree` or `share` before any other collective on it. */
  readonly gang: Gang;
  readonly rank: number;
  readonly size: number;
  readonly budget: Budget;
  readonly #agreement: Agreement;
  #owned: { dispose(): void }[] = [];

  constructor(name: string, gang: Gang, agreement: Agreement) {
    this.name = name;
    this.gang = gang;
    this.rank = gang.rank;
    this.size = gang.size;
    this.budget = budgetOf(gang);
    this.#agreement = agreement;
  }

  /** Disposes of `resource` when the stage ends, however it does. */
  own<Resource extends { dispose(): void }>(resource: Resource): Resource {
    this.#owned.push(resource);
    return resource;
  }

  store<T>({ onDisk = false } = {}): Store<T> {
    return this.own(new Store<T>(this.budget, this.name, onDisk));
  }

  stores<T>(count: number): Store<T>[] {
    return Array.from({ length: count }, () => this.store<T>());
  }

  inBatches<T>(items: Iterable<T>): Iterable<T[]> {
    return inBatches(items, this.budget.blockBytes);
  }

  /** Collective. Every location's value, by rank. Rejects if any location has failed. */
  share<Value>(value: Value): Promise<Value[]> {
    return this.#agreement.share(value);
  }

  /** Collective. Rejects if any location has failed. */
  async agree(): Promise<void> {
    await this.share(undefined);
  }

  dispose(): void {
    const owned = this.#owned;
    this.#owned = [];
    for (const resource of owned) resource.dispose();
  }
}
