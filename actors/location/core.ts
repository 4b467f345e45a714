import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import type { HomeCore } from "../base/machine/home-core";
import { yieldCore } from "../base/machine/libc";

/**
 * A yield that returns within this time gave the core to nobody: that takes 1.3 µs on a virtual machine. All times here
 * are milliseconds.
 */
const LONE_YIELD = 0.0035;
/** A yield that takes longer than this went to a busy process, which kept the core for its whole time slice. */
const LOST_SLICE = 0.5;
/**
 * After such a yield the core counts as contested for this many times as long, since testing again costs another slice.
 */
const MEMORY = 16;
const LONGEST_MEMORY = 250;
/** While the core is contested, the system's load is read at this interval, which doubles while the load stays high. */
const FIRST_PAUSE = 1;
const LONGEST_PAUSE = 16;
const HOME_LOOK_EVERY = 4;

/** A nap blocks timers and I/O, so only one sleep in this many may be a nap of more than a millisecond. */
const SLEEPS_PER_LONG_NAP = 32;
const MOST_CREDIT = 4 * SLEEPS_PER_LONG_NAP;

/** What a waiting location learns of the core that it runs on, from how long its yields and naps take. */
export class Core {
  /** Whether the last yield let a peer run, which then may be the one that this location waits for. */
  shared = false;
  /** Until this time we assume that other processes want the core, so that a yield would cost a whole time slice. */
  contestedUntil = Number.NEGATIVE_INFINITY;
  readonly #home: HomeCore | undefined;
  #nextHomeLook = 0;
  #nextLook = 0;
  #pause = FIRST_PAUSE;
  #napCredit = 0;
  readonly #lostAfter: number;
  readonly #locationsPerCore: number;

  /** With several locations to a core, a yield may pass through all of them before it returns. */
  constructor(locationsPerCore = 1, home?: HomeCore) {
    this.#home = home;
    this.#locationsPerCore = Math.max(1, locationsPerCore);
    this.#lostAfter = LOST_SLICE * this.#locationsPerCore;
  }

  /** Offers the core to another process. `now` is `performance.now()`. */
  yield(now: number): void {
    yieldCore();
    this.noteYield(now, performance.now());
  }

  noteYield(from: number, to: number): void {
    const lost = to - from > this.#lostAfter;
    this.shared = !lost && to - from > LONE_YIELD;
    if (lost) this.contestedUntil = to + Math.min(LONGEST_MEMORY, MEMORY * (to - from));
  }

  /**
   * Moves back to this location's own core. Linux may leave two locations that wake each other on one core for seconds,
   * at half the speed, while another core is idle.
   */
  keepHome(now: number): void {
    if (now < this.#nextHomeLook || this.#home === undefined) return;
    this.#nextHomeLook = now + HOME_LOOK_EVERY;
    if (this.#home.isAway() && this.isEnoughForAll()) this.#home.return();
  }

  /**
   * Whether other work competes for the core. The JIT and the garbage collector do so only briefly, so this also reads
   * the system's load, and says no as soon as that has dropped.
   */
  isContested(now: number): boolean {
    if (now >= this.contestedUntil) return false;
    if (now < this.#nextLook) return true;
    const isOver = this.isEnoughForAll();
    if (isOver) this.contestedUntil = now;
    this.#nextLook = now + this.#pause;
    this.#pause = isOver ? FIRST_PAUSE : Math.min(LONGEST_PAUSE, 2 * this.#pause);
    return !isOver;
  }

  /** Whether Linux says that no more threads want to run than there are cores, or than the job itself has locations. */
  isEnoughForAll(): boolean {
    try {
      const runnable = Number(/(\d+)\//.exec(readFileSync("/proc/loadavg", "latin1"))?.[1]);
      return runnable > 0 && runnable <= availableParallelism() * this.#locationsPerCore;
    } catch {
      return false;
    }
  }

  /** Whether this sleep may be a nap. Call it once for each sleep, as each call earns credit towards a long nap. */
  mayNap(): boolean {
    this.#napCredit = Math.min(MOST_CREDIT, this.#napCredit + 1);
    return this.#napCredit > 0;
  }

  noteNap(milliseconds: number): void {
    if (milliseconds > 1) this.#napCredit -= SLEEPS_PER_LONG_NAP;
  }
}
