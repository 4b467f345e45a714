import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import type { HomeCore } from "../base/machine/home-core";
import { tryLibc } from "../base/machine/libc";

/** Times in milliseconds. A yield that nobody takes up returns sooner than this: in 1.3 µs, on a virtual machine. */
const LONE_YIELD = 0.0035;
/** A waiting peer hands the core back sooner than this. A process that computes keeps it for its whole time slice. */
const LOST_SLICE = 0.5;
/** A lost slice is remembered this many times as long as it was, so that finding out again costs little. */
const MEMORY = 16;
const LONGEST_MEMORY = 250;
/** Meanwhile the system's load is read, at first this often, and less so while it stays high. */
const FIRST_PAUSE = 1;
const LONGEST_PAUSE = 16;
const HOME_LOOK_EVERY = 4;

/** A nap holds up timers and I/O, so only one sleep in so many may be a nap of more than a millisecond. */
const SLEEPS_PER_LONG_NAP = 32;
const MOST_CREDIT = 4 * SLEEPS_PER_LONG_NAP;

const open = () => tryLibc({ sched_yield: { args: [], returns: "i32" } })?.sched_yield ?? (() => 0);
let systemYield: (() => unknown) | undefined;

/** What a waiting location learns of the core that it runs on, from how long its yields and naps take. */
export class Core {
  /** Whether the last yield let a peer run, which then may be the one that this location waits for. */
  shared = false;
  /** Until this time other work is taken to compete for the core, so that a yield would cost a whole time slice. */
  contestedUntil = Number.NEGATIVE_INFINITY;
  readonly #home: HomeCore | undefined;
  #nextHomeLook = 0;
  #nextLook = 0;
  #pause = FIRST_PAUSE;
  #napCredit = 0;
  readonly #lostAfter: number;

  /** With several locations to a core, a yield may pass through all of them before it returns. */
  constructor(locationsPerCore = 1, home?: HomeCore) {
    this.#home = home;
    this.#lostAfter = LOST_SLICE * Math.max(1, locationsPerCore);
  }

  /** Offers the core to another process. `now` is `performance.now()`. */
  yield(now: number): void {
    systemYield ??= open();
    systemYield();
    this.noteYield(now, performance.now());
  }

  noteYield(from: number, to: number): void {
    const lost = to - from > this.#lostAfter;
    this.shared = !lost && to - from > LONE_YIELD;
    if (lost) this.contestedUntil = to + Math.min(LONGEST_MEMORY, MEMORY * (to - from));
  }

  /** Linux may keep two locations that wake each other on one core for seconds, beside an idle one, at half the speed. */
  keepHome(now: number): void {
    if (now < this.#nextHomeLook || this.#home === undefined) return;
    this.#nextHomeLook = now + HOME_LOOK_EVERY;
    if (this.#home.isAway() && this.isEnoughForAll()) this.#home.return();
  }

  /** The engine's own compiler and collector take slices too, but briefly: their contest ends as soon as they rest. */
  isContested(now: number): boolean {
    if (now >= this.contestedUntil) return false;
    if (now < this.#nextLook) return true;
    const isOver = this.isEnoughForAll();
    if (isOver) this.contestedUntil = now;
    this.#nextLook = now + this.#pause;
    this.#pause = isOver ? FIRST_PAUSE : Math.min(LONGEST_PAUSE, 2 * this.#pause);
    return !isOver;
  }

  /** Whether Linux says that no more threads want to run than there are cores. */
  isEnoughForAll(): boolean {
    try {
      const runnable = Number(/(\d+)\//.exec(readFileSync("/proc/loadavg", "latin1"))?.[1]);
      return runnable > 0 && runnable <= availableParallelism();
    } catch {
      return false;
    }
  }

  /** Asked once for each sleep. */
  mayNap(): boolean {
    this.#napCredit = Math.min(MOST_CREDIT, this.#napCredit + 1);
    return this.#napCredit > 0;
  }

  noteNap(milliseconds: number): void {
    if (milliseconds > 1) this.#napCredit -= SLEEPS_PER_LONG_NAP;
  }
}
