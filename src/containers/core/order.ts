import { ArgumentError } from "../../../actors/base/errors";

/** One call's use of a container, whole or through a view. */
export interface Use {
  readonly call: string;
  readonly writes: boolean;
  /** It moves elements to other places, so a one-sided call cannot tell where to go until it has ended. */
  readonly reshapes: boolean;
  readonly view: object | undefined;
}

interface Waiting {
  readonly stamp: number;
  readonly writes: boolean;
  readonly run: () => void;
}

/** Two different views may share no element, so calls on them are not treated as a conflict. */
function clash(a: Use, b: Use): boolean {
  return (a.writes || b.writes) && (a.view === undefined || b.view === undefined || a.view === b.view);
}

/**
 * Keeps the calls on one location's part of a container in order.
 *
 * All locations call the same skeletons, and number them alike. A one-sided request is stamped with how many its sender
 * had called, and runs after those and before the next. It waits if it is early. It can be late only for a silent
 * skeleton, one that sends nothing, since the others begin by waiting for all locations' requests.
 */
export class Order {
  /** How many skeletons this location has called. */
  stamp = 0;
  /** The number of the latest silent skeleton, and of the latest that wrote. */
  lastSilent = 0;
  lastSilentWrite = 0;
  /** The number of the latest skeleton that all locations have reached. */
  settled = 0;
  /** This location's own unfinished requests. */
  readonly requests = new Set<Promise<unknown>>();
  /** The skeletons in flight, with their numbers. */
  readonly #running = new Map<Use, number>();
  #waiting: Waiting[] = [];
  #firstWaitingWrite = Infinity;
  /** Whether a skeleton has been called in this very run of synchronous code. */
  #isFresh = false;
  #onIdle: (() => void) | undefined;

  /** Throws if a forgotten `await` would let `use` meet half-changed elements. */
  check(use: Use): void {
    for (const earlier of this.#running.keys()) if (clash(earlier, use)) throw stillRunning(use.call, earlier);
  }

  /** Throws if a request with this stamp would have to wait for the elements to change places. */
  checkPlaced(call: string, stamp: number): void {
    if (this.#running.size === 0) return;
    for (const [use, number] of this.#running) {
      if (use.reshapes && number <= Math.max(stamp, this.settled)) throw stillRunning(call, use);
    }
  }

  get waitingCount(): number {
    return this.#waiting.length;
  }

  /** The number of the first skeleton in flight that still waits for other locations, unless it was called just now. */
  get firstUnmet(): number | undefined {
    if (this.#running.size === 0 || this.#isFresh) return undefined;
    return this.#running.values().find((number) => number > this.settled);
  }

  begin(use: Use, number: number): void {
    this.#running.set(use, number);
    if (this.#isFresh) return;
    this.#isFresh = true;
    queueMicrotask(() => {
      this.#isFresh = false;
    });
  }

  /** All locations have reached the skeleton. */
  meet(use: Use): void {
    this.settled = Math.max(this.settled, this.#running.get(use)!);
    // This skeleton moves elements, so a request from before it would name the wrong place. Treat those as late.
    if (use.reshapes) this.lastSilent = this.lastSilentWrite = this.settled;
  }

  end(use: Use): void {
    this.#running.delete(use);
    this.#wake();
    if (this.#running.size === 0) this.#onIdle?.();
  }

  /** Counts a silent skeleton that has run. */
  pass(wrote: boolean): void {
    this.lastSilent = ++this.stamp;
    if (wrote) this.lastSilentWrite = this.stamp;
    this.#wake();
  }

  /** Calls `action` now, or when the last skeleton in flight has ended. */
  whenIdle(action: () => void): void {
    if (this.#running.size === 0) action();
    else this.#onIdle = action;
  }

  /** Whether a request must wait. A read may run beside skeletons that only read, but not pass a write that waits. */
  isEarly(stamp: number, writes: boolean): boolean {
    if (stamp > this.stamp || stamp >= this.#firstWaitingWrite) return true;
    if (this.#running.size === 0) return false;
    const last = Math.max(stamp, this.settled);
    for (const [use, number] of this.#running) if (number <= last && (writes || use.writes)) return true;
    return false;
  }

  /** Runs an early request in its turn. */
  later<R>(stamp: number, writes: boolean, request: () => R | Promise<R>): Promise<R> {
    return new Promise((resolve) => this.#offer({ stamp, writes, run: () => resolve(Promise.try(request)) }));
  }

  /** Keeps one of this location's own requests until it has ended, for the next skeleton that communicates to await. */
  track<A, R>(answer: Promise<A>, accept: (answer: A) => R): Promise<R> {
    const request: Promise<R> = answer.then(
      (value) => {
        this.requests.delete(request);
        return accept(value);
      },
      (error) => {
        this.requests.delete(request);
        throw error;
      },
    );
    this.requests.add(request);
    return request;
  }

  #offer(request: Waiting): void {
    if (!this.isEarly(request.stamp, request.writes)) return void request.run();
    this.#waiting.push(request);
    if (request.writes) this.#firstWaitingWrite = Math.min(this.#firstWaitingWrite, request.stamp);
  }

  /** Requests run now, not in a later microtask: the next skeleton may follow without an await. */
  #wake(): void {
    if (this.#waiting.length === 0) return;
    const waiting = this.#waiting;
    this.#waiting = [];
    this.#firstWaitingWrite = Infinity;
    for (const request of waiting) this.#offer(request);
  }
}

function stillRunning(call: string, earlier: Use): ArgumentError {
  const activity = earlier.writes ? "changing" : "reading";
  return new ArgumentError(`${call}: ${earlier.call} is still ${activity} this container; await that call first`);
}
