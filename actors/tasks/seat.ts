import { AMBIENT, type CallOptions } from "../actor/ambient";
import { Inlet } from "../actor/streams/inlet";
import { TimeoutError } from "../base/errors";
import type { Location } from "../location/location";
import { Port } from "../location/ports";
import { UndecodableError } from "../wire/decode";
import type { Job, Lot } from "./job";
import { LAST, RESULTS_HEADER, type Results, THREW, type Turnstile } from "./protocol";
import { appendSnapshots, SnapshotReader } from "./snapshot";

/** What the scheduler needs from its pool. */
export interface Processes {
  /** Ends a location's process and starts another, or returns false where that cannot be done. */
  replace(id: number, why: string): boolean;
  /** Milliseconds that a task gets to stop once it is given up. */
  readonly grace: number;
}

/** A batch that is unfinished after this many checks is overdue: it has a slow task, or its location has other work. */
const OVERDUE_LOOKS = 3;
/** A large batch that has not begun may still be in transit, so it is allowed one more check per this many bytes. */
const BYTES_PER_LOOK = 2 ** 19;

/**
 * No reserve is sent behind a batch with more bytes than this, since a reserve that is taken back must be sent again.
 */
const RESERVE_BYTES = 2 ** 22;

/** The host's view of one lane of a location: the batch that it has, and how far that has come. */
export class Seat {
  readonly id: number;
  readonly lane: number;
  /** The location's other lane. */
  other: Seat = this;
  /** Known once the location is ready. */
  turnstile: Turnstile | undefined;
  /** Undefined while the location has no batch. */
  job: Job | undefined;
  /** Its process is being ended, so nothing more that it says counts. */
  doomed = false;
  readonly #host: Location;
  readonly #processes: Processes;
  #lot!: Lot;
  /** The tasks of the lot from `#answered` to before `#count` are still the location's. */
  #answered = 0;
  #count = 0;
  #recalled = false;
  #inputBytes = 0;
  #resultBytes = 0;
  #looks = 0;
  #awaited = false;
  /** How often in a row a batch was recalled before it had begun. Each time doubles the wait, so that one begins in the end. */
  #falseStarts = 0;
  #timeout: Timer | undefined;
  #grace: Timer | undefined;

  constructor(id: number, lane: number, host: Location, processes: Processes) {
    this.id = id;
    this.lane = lane;
    this.#host = host;
    this.#processes = processes;
  }

  send(job: Job, lot: Lot): void {
    const host = this.#host;
    this.job = job;
    this.#lot = lot;
    this.#answered = this.#resultBytes = this.#looks = 0;
    this.#count = lot.inputs.length;
    this.#recalled = false;
    this.turnstile?.open(this.lane);
    const { timeout, [AMBIENT]: ambient }: CallOptions = job.options;
    const batch = appendSnapshots([job.name, job.spread, job.separate, timeout, ambient, this.lane], lot.inputs);
    const link = host.outbox.link(this.id);
    const sentBefore = link.bytesSent;
    host.signalOn(link, Port.taskBatch, batch, true).flush();
    this.#inputBytes = link.bytesSent - sentBefore;
    this.#awaited = true;
    host.beginWait();
    if (this.turnstile === undefined) this.#startTimeout();
  }

  /**
   * Whether a second batch may wait behind this one. Only maps and streams do that, and only with a turnstile, which
   * lets the host take the batch back.
   */
  get allowsReserve(): boolean {
    const isMapping = this.job?.separate === false;
    return isMapping && this.turnstile !== undefined && !this.doomed && this.#inputBytes < RESERVE_BYTES;
  }

  /** Says whether the lane is free again. */
  receive(results: Results, bytes: number): boolean {
    const { job } = this;
    if (job === undefined || this.doomed) return false;
    const { 0: flags, 1: elapsed } = results;
    const reader = new SnapshotReader(results, RESULTS_HEADER, this.#host.inbox);
    this.#resultBytes += bytes;
    while (reader.left > 0 && this.#answered < this.#count && !job.ended) {
      this.#settleNext(job, reader, reader.left === 1 && (flags & THREW) !== 0);
    }
    if (flags & LAST) {
      job.pace.observe(this.#answered, elapsed, this.#resultBytes);
      if (this.#answered > 0) this.#falseStarts = 0;
      this.#vacate();
      job.restore(this.#lot, this.#answered, this.#count);
    }
    job.advanced();
    return (flags & LAST) !== 0;
  }

  #settleNext(job: Job, reader: SnapshotReader, threw: boolean): void {
    const position = this.#answered++;
    let value: unknown;
    try {
      value = reader.next();
    } catch (error) {
      // If the task threw an instance that the host cannot rebuild, report the failure with plain data in its place.
      if (threw && error instanceof UndecodableError) value = error.value;
      else {
        job.reject(this.#lot.first + position, error);
        return;
      }
    }
    if (threw) job.retryOrReject(this.#lot, position, value);
    else job.resolve(this.#lot.first + position, Inlet.limit(value, job.options));
  }

  /** Called every few milliseconds. Says whether it needs another look. */
  look(): boolean {
    if (this.job === undefined || this.#recalled || this.turnstile === undefined) return false;
    const begun = this.turnstile.passed(this.lane);
    const patience =
      begun > 0 ? OVERDUE_LOOKS : (OVERDUE_LOOKS + this.#inputBytes / BYTES_PER_LOOK) * 2 ** this.#falseStarts;
    if (begun < this.#count && ++this.#looks < patience) return true;
    if (begun === 0) this.#falseStarts++;
    this.recall();
    return false;
  }

  /** Takes back the tasks that have not begun. At most one is then running, and its time starts to count. */
  recall(): void {
    if (this.#recalled || this.turnstile === undefined) return;
    this.#recalled = true;
    const count = this.#count;
    this.#count = this.turnstile.close(this.lane);
    // Results in the middle of a batch do not wake the host.
    if (this.#answered < this.#count - 1) this.#host.driver.wake();
    if (this.#count > 0) this.#startTimeout();
    else this.#stopWaiting();
    if (this.#count < count && this.#count > 0) this.job!.pace.size = Math.ceil(this.#count / 2);
    this.job!.restore(this.#lot, this.#count, count);
  }

  #startTimeout(): void {
    const { timeout } = this.job!.options;
    if (timeout === undefined) return;
    this.#timeout = this.#unlessAnswered(timeout, (label) => {
      const overran = `${label} did not finish within ${timeout} ms`;
      this.#endProcess(overran);
      if (!this.doomed) this.#host.signal(this.id, Port.taskCancel, this.lane).flush();
      this.#blame(new TimeoutError(overran));
    });
  }

  /** The host may have been too busy to read the answer, so it reads before it acts. */
  #unlessAnswered(milliseconds: number, act: (label: string) => void): Timer {
    const lot = this.#lot;
    return setTimeout(() => {
      for (let steps = 0; steps < 1000 && this.#lot === lot && this.#host.step(); steps++);
      if (this.#lot !== lot || this.job === undefined || this.doomed || this.#count === 0) return;
      act(this.job.label(lot.first + this.#count - 1));
    }, milliseconds);
  }

  /** Fails the task that is running. Any before it were done so quickly that their results had not left yet. */
  #blame(error: Error): void {
    const [job, lot, answered, count] = [this.job!, this.#lot, this.#answered, this.#count];
    this.#answered = this.#count = 0;
    this.#stopWaiting();
    if (answered >= count) return;
    job.restore(lot, answered, count - 1);
    job.retryOrReject(lot, count - 1, Object.assign(error, { location: this.id }));
    job.advanced();
  }

  /** Its job has ended. With `force`, a task that does not stop within the grace is killed. */
  cancel(force: boolean): void {
    if (this.doomed) return;
    this.recall();
    this.#stopWaiting();
    if (this.#host.outbox.closed) return;
    this.#host.signal(this.id, Port.taskCancel, this.lane).flush();
    if (!force) return;
    this.#grace ??= this.#unlessAnswered(this.#processes.grace, (label) => {
      this.#endProcess(`${label} was given up, and did not stop`);
    });
  }

  #endProcess(why: string): void {
    this.doomed = this.#processes.replace(this.id, why);
    if (this.other.job !== undefined) this.other.recall();
  }

  /** Its process has died. Says whether a task was running there, which then gets the error. */
  lost(errorFor: (label: string) => Error): boolean {
    const { job } = this;
    let blamed = false;
    if (job !== undefined && !this.doomed) {
      this.recall();
      blamed = !job.ended && this.#answered < this.#count;
      if (blamed) this.#blame(errorFor(job.label(this.#lot.first + this.#count - 1)));
    }
    this.#vacate();
    this.doomed = false;
    return blamed;
  }

  get waitsFor(): string[] {
    return this.#awaited ? [`${this.job!.label(this.#lot.first + this.#answered)} at location ${this.id}`] : [];
  }

  #stopWaiting(): void {
    if (this.#awaited) this.#host.waits--;
    this.#awaited = false;
  }

  #vacate(): void {
    this.job = undefined;
    this.#stopWaiting();
    this.clearTimers();
  }

  clearTimers(): void {
    if (this.#timeout === undefined && this.#grace === undefined) return;
    clearTimeout(this.#timeout);
    clearTimeout(this.#grace);
    this.#timeout = this.#grace = undefined;
  }
}
