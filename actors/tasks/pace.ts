import { BATCH_BYTES, BATCH_TIME } from "./protocol";

const GROWTH = 4;
const LARGEST_BATCH = 2 ** 14;

/** Learns how many tasks of one kind make a batch. It starts with one, grows by steps, and shrinks at once. */
export class Pace {
  size = 1;
  /** Of the latest results, on average. */
  resultBytes = 0;

  observe(tasks: number, milliseconds: number, resultBytes: number): void {
    if (tasks === 0) return;
    this.resultBytes = resultBytes / tasks;
    const fitting = Math.min((BATCH_TIME * tasks) / milliseconds, BATCH_BYTES / this.resultBytes);
    this.size = Math.max(1, Math.floor(Math.min(fitting, Math.max(this.size, GROWTH * tasks), LARGEST_BATCH)));
  }
}
