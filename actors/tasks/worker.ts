import type { Ambient } from "../actor/ambient";
import type { ExportedFunction, Exports } from "../actor/exports";
import { isLive } from "../actor/results/kinds";
import type { Invocation } from "../actor/results/results";
import type { Reading } from "../actor/streams/outlets";
import { isThenable } from "../base/checks";
import type { Interrupter } from "../base/interrupt";
import type { Location } from "../location/location";
import { Port } from "../location/ports";
import type { EndSpan } from "../location/probe";
import { sendableFailure } from "../wire/copy";
import {
  BATCH_BYTES,
  BATCH_HEADER,
  BATCH_TIME_LIMIT,
  type Batch,
  LANE_SHIFT,
  LAST,
  THREW,
  type Turnstile,
} from "./protocol";
import { appendSnapshots, hasAttachments, type Snapshot, SnapshotReader, Snapshots, sizeOf } from "./snapshot";

/**
 * Results wait to be sent together, and their tasks are run again if the process dies. So they leave once the tasks have
 * taken this many milliseconds, not counting those too brief to have reached outside the process.
 */
const HELD_TIME = 0.01;
const BRIEF_TASK = 0.002;

/** What a location has where it shares memory with its host. */
export interface NearHost {
  readonly turnstile: Turnstile;
  /** What `send` writes does not wake the host, which reads it when it next wakes. */
  quietly(send: () => void): void;
}

interface Workplace {
  readonly location: Location;
  readonly exports: Exports;
  readonly snapshots: Snapshots;
  readonly near: NearHost | undefined;
  readonly interrupt: Interrupter | undefined;
}

/** Makes a location run the tasks that its host sends. */
export function serveTasks(place: Omit<Workplace, "snapshots">): void {
  const workplace = { ...place, snapshots: new Snapshots() };
  const { location } = place;
  const waiting: Batch[] = [];
  let current: BatchRun | undefined;
  const next = (): void => {
    while (current === undefined && waiting.length > 0) {
      // Finish sending a long result first, or its rest would wait here while the next batch computes.
      const toHost = location.outbox.link(location.transport.locations);
      if (toHost.backlog.length > 0) {
        location.sent(toHost).then(next);
        return;
      }
      current = new BatchRun(workplace, waiting.shift()!, finish);
      current.work();
      if (current.ended) current = undefined;
    }
  };
  const finish = () => {
    current = undefined;
    next();
  };
  location.listen(Port.taskBatch, (batch: Batch) => {
    waiting.push(batch);
    next();
  });
  location.listen(Port.taskCancel, (lane: number) => {
    if (current?.lane === lane) current.cancel();
  });
}

/** Runs the tasks of one batch, one at a time. */
class BatchRun implements Invocation {
  readonly lane: number;
  ended = false;
  readonly #onLateEnd: () => void;
  readonly #place: Workplace;
  readonly #batch: Batch;
  readonly #inputs: SnapshotReader;
  readonly #endSpan: EndSpan;
  readonly #began = performance.now();
  #finishedAt = this.#began;
  #heldTime = 0;
  #exported: ExportedFunction | undefined;
  #position = 0;
  #held: Snapshot[] = [];
  #heldBytes = 0;
  #aborter: AbortController | undefined;
  #cancelled = false;

  /** `onLateEnd` is called if it ends after the first call of `work` has returned. */
  constructor(place: Workplace, batch: Batch, onLateEnd: () => void) {
    this.lane = batch[5];
    this.#onLateEnd = onLateEnd;
    this.#place = place;
    this.#batch = batch;
    this.#inputs = new SnapshotReader(batch, BATCH_HEADER, place.location.inbox);
    this.#endSpan = place.location.probe.begin("task", batch[0]);
  }

  get signal(): AbortSignal {
    this.#aborter ??= new AbortController();
    if (this.#cancelled) this.#aborter.abort();
    return this.#aborter.signal;
  }

  get ambient(): Ambient | undefined {
    return this.#batch[4];
  }

  reading(): Reading {
    return { reader: this.#place.location.transport.locations, label: this.#batch[0] };
  }

  cancel(): void {
    if (this.ended) return;
    this.#cancelled = true;
    this.#aborter?.abort();
  }

  /** Goes on until the batch ends, or a task has to be awaited. */
  work(): void {
    const turnstile = this.#place.near?.turnstile;
    while (!this.ended) {
      if (turnstile?.pass(this.lane, this.#position++) === false) {
        this.#send(LAST, performance.now());
        return;
      }
      let outcome: unknown;
      try {
        outcome = this.#invoke(this.#inputs.next());
        if (isThenable(outcome)) {
          if (!(outcome instanceof Promise) || Bun.peek.status(outcome) !== "fulfilled" || isLive(Bun.peek(outcome))) {
            this.#await(Promise.resolve(outcome));
            return;
          }
          outcome = Bun.peek(outcome);
        }
      } catch (error) {
        this.#threw(error);
        continue;
      }
      this.#returned(outcome);
    }
  }

  #invoke(input: unknown): unknown {
    const { exports, interrupt } = this.#place;
    const { 0: name, 1: spread, 3: timeout } = this.#batch;
    this.#exported ??= exports.functionNamed(name);
    const args = spread ? (input as unknown[]) : [input];
    if (timeout === undefined || interrupt === undefined) return exports.invoke(this.#exported, args, this);
    return interrupt(exports.invoke.bind(exports, this.#exported, args, this), timeout);
  }

  async #await(outcome: Promise<unknown>): Promise<void> {
    if (this.#held.length > 0) this.#send(0, performance.now());
    await (this.#place.exports.results.settle(outcome, this) as Promise<unknown>).then(
      (value) => this.#returned(value),
      (error) => this.#threw(error),
    );
    this.work();
    if (this.ended) this.#onLateEnd();
  }

  #returned(value: unknown): void {
    let result: Snapshot;
    try {
      result = this.#place.snapshots.take(value, "result", true);
    } catch (error) {
      this.#threw(error);
      return;
    }
    this.#held.push(result);
    this.#heldBytes += sizeOf(result);
    const now = performance.now();
    if (now - this.#finishedAt > BRIEF_TASK) this.#heldTime += now - this.#finishedAt;
    this.#finishedAt = now;
    if (this.#isOver(now)) this.#send(LAST, now);
    else if (this.#batch[2] || this.#heldBytes > BATCH_BYTES || hasAttachments(result)) this.#send(0, now);
    else if (this.#heldTime > HELD_TIME && this.#place.near !== undefined) this.#send(0, now);
  }

  /** A failure ends the batch, since the host may want none of the rest. */
  #threw(error: unknown): void {
    const { location, snapshots } = this.#place;
    this.#held.push(snapshots.take(sendableFailure(error, location.id), "error", true));
    this.#send(THREW | LAST, performance.now());
  }

  #isOver(now: number): boolean {
    return this.#inputs.left === 0 || now - this.#began > BATCH_TIME_LIMIT || this.#cancelled;
  }

  #send(flags: number, now: number): void {
    const { location, near } = this.#place;
    const message = appendSnapshots([flags | (this.lane << LANE_SHIFT), now - this.#began], this.#held);
    const isShort = this.#heldBytes < BATCH_BYTES / 4;
    this.#held = [];
    this.#heldBytes = 0;
    this.#heldTime = 0;
    this.ended = (flags & LAST) !== 0 || location.outbox.closed;
    if (location.outbox.closed) return;
    const link = location.signalOn(location.outbox.link(location.transport.locations), Port.taskResults, message, true);
    if (this.ended || near === undefined || !isShort) link.flush();
    else near.quietly(() => link.flush());
    if (this.ended) this.#endSpan();
    else this.#finishedAt = performance.now();
  }
}
