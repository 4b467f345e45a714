import { ReadyQueue } from "./ready-queue";
import type { Task } from "./task";

/** What the executor sleeps on: its ready tasks, and the failure that ends a run. */
export class Agenda {
  readonly ready = new ReadyQueue();
  readonly aborter = new AbortController();
  /** The first failure that this location knew of. */
  failure: { readonly error: unknown } | undefined;
  private resume: (() => void) | undefined;

  enqueue(task: Task, isChild = false): void {
    if (isChild) this.ready.pushChild(task);
    else this.ready.push(task);
    this.wake();
  }

  /** Stops work here at once. The team then tells the others. */
  fail(error: unknown): void {
    if (this.failure !== undefined) return;
    this.failure = { error };
    this.wake();
    this.aborter.abort(error);
  }

  /** Resolves at the next `wake`. */
  sleep(): Promise<void> {
    return new Promise((resolve) => {
      this.resume = resolve;
    });
  }

  wake(): void {
    const { resume } = this;
    this.resume = undefined;
    resume?.();
  }
}
