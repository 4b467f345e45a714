import type { Gang } from "../../../actors/gang/gang";
import { StorageSlot } from "../../../actors/location/storage";
import { together } from "../../../actors/team/team";
import { Job } from "./job";
import type { Action } from "./plan";

/**
 * Runs a gang's jobs one after another. The actions started before the program next awaits form one job. That
 * depends only on the program's order, never on timing, so every location forms the same jobs.
 */
export class Scheduler {
  #forming: { actions: Action[]; results: Promise<unknown[]> } | undefined;
  #last: Promise<unknown> = Promise.resolve();

  submit<Result>(gang: Gang, action: Action<Result>): Promise<Result> {
    this.#forming ??= this.#form(gang);
    const index = this.#forming.actions.push(action) - 1;
    return this.#forming.results.then((results) => results[index] as Result);
  }

  /** Makes a change to a plan between jobs: ahead of the job that is forming. */
  beforeNextJob(change: () => void): void {
    this.#enqueue(change);
  }

  /** Makes a change to a plan once every action started so far has run. */
  afterStartedJobs(change: () => void): void {
    if (this.#forming === undefined) this.#enqueue(change);
    else queueMicrotask(() => this.#enqueue(change));
  }

  #form(gang: Gang): { actions: Action[]; results: Promise<unknown[]> } {
    const actions: Action[] = [];
    const job = new Job(actions);
    const turn = Promise.withResolvers<void>();
    queueMicrotask(() => {
      this.#forming = undefined;
      this.#enqueue(() => {
        turn.resolve();
        return results;
      });
    });
    // The call starts now, so that the job takes its place among the gang's calls where the program started it.
    const results = together(gang, "a dataset action", (team) => turn.promise.then(() => job.run(team)))
      .then((all) => {
        job.keepResults();
        return all;
      })
      .finally(() => job.dispose());
    return { actions, results };
  }

  #enqueue(task: () => unknown): void {
    // The queue must hold on to neither a job's results nor its failure, which its actions report.
    const forget = () => {};
    this.#last = this.#last.then(task).then(forget, forget);
  }
}

const schedulers = new StorageSlot(() => new WeakMap<Gang, Scheduler>());

export function schedulerOf(gang: Gang): Scheduler {
  const byGang = gang.storage.get(schedulers);
  if (!byGang.has(gang)) byGang.set(gang, new Scheduler());
  return byGang.get(gang)!;
}
