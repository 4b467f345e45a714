import { Job } from "./job";
import type { TaskOptions } from "./options";
import type { Snapshot } from "./snapshot";

/**
 * The most calls in one job. The list of those that wait is copied whenever a batch is cut from it, so it must stay
 * short.
 */
const LONGEST_BURST = 4096;

/** Calls that were made one after another while no location was free, and so can travel together. */
export class Calls extends Job {
  readonly separate = true;
  readonly #outcomes: (PromiseWithResolvers<unknown> | undefined)[] = [];
  #unfinished = 0;

  canJoin(name: string, spread: boolean, options: TaskOptions): boolean {
    if (this.open === undefined || this.ended || this.#outcomes.length >= LONGEST_BURST) return false;
    return name === this.name && spread === this.spread && options === this.options;
  }

  call(input: Snapshot): Promise<unknown> {
    const outcome = Promise.withResolvers<unknown>();
    this.add(this.#outcomes.push(outcome) - 1, input);
    this.#unfinished++;
    this.queue.offer(this);
    return outcome.promise;
  }

  resolve(index: number, value: unknown): void {
    this.#finish(index).resolve(value);
  }

  reject(index: number, error: unknown): void {
    this.#finish(index).reject(error);
  }

  #finish(index: number): PromiseWithResolvers<unknown> {
    const outcome = this.#outcomes[index]!;
    this.#outcomes[index] = undefined;
    if (--this.#unfinished === 0) this.end();
    return outcome;
  }

  protected rejectAll(reason: unknown): void {
    for (const outcome of this.#outcomes) outcome?.reject(reason);
  }

  label(): string {
    return `the call of ${this.name}`;
  }
}
