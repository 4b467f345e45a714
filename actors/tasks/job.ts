import { popHeap, pushHeap } from "../base/heap";
import { watchLimits } from "../base/limits";
import type { TaskOptions } from "./options";
import type { Pace } from "./pace";
import { BATCH_BYTES } from "./protocol";
import { hasAttachments, type Snapshot, sizeOf } from "./snapshot";

/** Tasks with consecutive indices. */
export interface Lot {
  readonly first: number;
  readonly inputs: Snapshot[];
  /** How often each of them has failed. */
  readonly failures: number;
}

/** What a job needs from the scheduler. */
export interface JobQueue {
  readonly jobs: Set<Job>;
  /** The job may have tasks to give. */
  offer(job: Job): void;
  /** Stops what is out of a job that has ended. With `force`, a task that does not stop is killed. */
  withdraw(job: Job, force: boolean): void;
}

const comesFirst = (some: Lot, other: Lot) => some.first < other.first;

/** Tasks that call one export with the same options: those of a map or a stream, or a burst of calls. */
export abstract class Job {
  readonly name: string;
  /** Whether an input is a list of arguments. */
  readonly spread: boolean;
  readonly options: TaskOptions;
  readonly priority: number;
  readonly pace: Pace;
  /** Whether each task has a caller of its own, who should not wait for the others. */
  abstract readonly separate: boolean;
  /** Its place among the jobs of its priority. */
  order = 0;
  queued = false;
  ended = false;
  protected readonly queue: JobQueue;
  /** Tasks that wait for a location, with the lowest index first. */
  protected readonly waiting: Lot[] = [];
  /** The waiting lot that new tasks join. */
  protected open: Lot | undefined;
  #stopWatching: (() => void) | undefined;

  constructor(queue: JobQueue, name: string, spread: boolean, options: TaskOptions, pace: Pace) {
    this.queue = queue;
    this.name = name;
    this.spread = spread;
    this.options = options;
    this.priority = options.priority ?? 0;
    this.pace = pace;
    queue.jobs.add(this);
    const { signal } = options;
    if (signal !== undefined) this.#stopWatching = watchLimits(name, { signal }, (reason) => this.fail(reason, true));
  }

  abstract resolve(index: number, value: unknown): void;
  /** The task has failed for good. */
  abstract reject(index: number, error: unknown): void;
  /** Rejects all that is unfinished. */
  protected abstract rejectAll(reason: unknown): void;
  /** Names a task in a message. */
  abstract label(index: number): string;

  /** Called after some tasks were resolved or rejected. */
  advanced(): void {}

  get mayHaveTasks(): boolean {
    return this.waiting.length > 0;
  }

  protected add(index: number, input: Snapshot): void {
    if (this.open === undefined) {
      this.open = { first: index, inputs: [], failures: 0 };
      pushHeap(this.waiting, this.open, comesFirst);
    }
    this.open.inputs.push(input);
  }

  /** The next tasks, at most `size` of them. */
  take(size: number): Lot | undefined {
    const lot = popHeap(this.waiting, comesFirst);
    if (lot === this.open) this.open = undefined;
    if (lot === undefined || lot.inputs.length === 1) return lot;
    const { first, inputs, failures } = lot;
    let count = 0;
    for (let bytes = 0; count < Math.min(size, inputs.length) && bytes < BATCH_BYTES; ) {
      const input = inputs[count++];
      // An input with a long buffer ends the batch. If two in one message had the same buffer, they would share it on
      // arrival.
      bytes += hasAttachments(input) ? BATCH_BYTES : sizeOf(input);
    }
    if (count === inputs.length) return lot;
    pushHeap(this.waiting, { first: first + count, inputs: inputs.splice(count), failures }, comesFirst);
    return lot;
  }

  /** Takes back the tasks of a lot from position `from` to before `to`, which were not run. */
  restore({ first, inputs, failures }: Lot, from: number, to: number): void {
    if (from >= to || this.ended) return;
    pushHeap(this.waiting, { first: first + from, inputs: inputs.slice(from, to), failures }, comesFirst);
    this.queue.offer(this);
  }

  /** An attempt at the task at `position` has failed. */
  retryOrReject(lot: Lot, position: number, error: unknown): void {
    if (this.ended) return;
    if (lot.failures >= (this.options.retries ?? 0)) this.reject(lot.first + position, error);
    else this.restore({ ...lot, failures: lot.failures + 1 }, position, position + 1);
  }

  fail(reason: unknown, force = false): void {
    if (this.ended) return;
    this.end();
    this.queue.withdraw(this, force);
    this.rejectAll(reason);
  }

  protected end(): void {
    this.ended = true;
    if (this.waiting.length > 0) this.waiting.length = 0;
    this.#stopWatching?.();
    this.queue.jobs.delete(this);
  }
}
