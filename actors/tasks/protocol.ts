/*
 * A location has two lanes, each with at most one batch of tasks, and runs its batches in the order sent. The host sends a
 * `Batch`, and gets `Results` until one is marked LAST. Tasks that have no result by then go back in the queue.
 */

import type { Ambient } from "../actor/ambient";

/** Snapshots of the inputs follow. With `spread`, an input is a list of arguments. */
export type Batch = [
  name: string,
  spread: boolean,
  sendEach: boolean,
  timeout: number | undefined,
  ambient: Ambient | undefined,
  lane: number,
  ...unknown[],
];
export const BATCH_HEADER = 6;

/** Snapshots of the results follow. `elapsed` is the milliseconds that the batch has taken so far. */
export type Results = [flags: number, elapsed: number, ...unknown[]];
export const RESULTS_HEADER = 2;
export const LAST = 1;
/** The final snapshot is what its task threw. */
export const THREW = 2;
/** The flags hold the lane, 0 or 1, from this bit on. */
export const LANE_SHIFT = 2;

/** A batch is sized to take `BATCH_TIME` milliseconds. Its location begins no further task after `BATCH_TIME_LIMIT`. */
export const BATCH_TIME = 4;
export const BATCH_TIME_LIMIT = 2 * BATCH_TIME;
/** A message holds no more tasks or results once it is this long. */
export const BATCH_BYTES = 2 ** 18;

const CLOSED = -1;

/**
 * For each lane, a word of shared memory that counts the tasks begun in its batch. It tells the host which task a process
 * died in, and lets it take back those that wait behind a slow one, even while the location spins.
 */
export class Turnstile {
  readonly #words: Int32Array;

  constructor(words: Int32Array) {
    this.#words = words;
  }

  /** For the host, before it sends a batch. */
  open(lane: number): void {
    this.#words[lane] = 0;
  }

  /** For the location: whether it may begin the task at `position` in its batch. */
  pass(lane: number, position: number): boolean {
    return Atomics.compareExchange(this.#words, lane, position, position + 1) === position;
  }

  passed(lane: number): number {
    return Atomics.load(this.#words, lane);
  }

  /** For the host, once a batch: lets no more tasks begin, and says how many have. */
  close(lane: number): number {
    return Atomics.exchange(this.#words, lane, CLOSED);
  }
}
