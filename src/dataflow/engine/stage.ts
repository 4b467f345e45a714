import type { Gang } from "../../../actors/gang/gang";
import type { Team } from "../../../actors/team/team";
import type { Fields } from "../callbacks/fields";
import { inBatches } from "../storage/batching";
import { type Budget, budgetOf } from "../storage/budget";
import { Store } from "../storage/store";

/** What an operator has while it runs on one location. To fail the job everywhere, it just throws. */
export class Stage {
  readonly name: string;
  /** The job's team. All its members have already arrived at the job. */
  readonly team: Team;
  /** The team's private gang. */
  readonly gang: Gang;
  readonly rank: number;
  readonly size: number;
  readonly budget: Budget;
  /** The fields that later steps read of this stage's records. It may leave out the others. */
  readonly wanted: Fields;
  #owned: { dispose(): void }[] = [];

  constructor(name: string, team: Team, wanted: Fields) {
    this.name = name;
    this.team = team;
    this.gang = team.gang;
    this.rank = team.rank;
    this.size = team.size;
    this.budget = budgetOf(team.parent);
    this.wanted = wanted;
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

  /** Collective. The sum of all locations' counts. */
  total(count: number): Promise<number> {
    return this.team.agree(count, (some, more) => some + more);
  }

  dispose(): void {
    const owned = this.#owned;
    this.#owned = [];
    for (const resource of owned) resource.dispose();
  }
}
