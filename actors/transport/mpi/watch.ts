import { openLibc } from "./libc";

/** For this long after it starts, a watch looks on every turn of the event loop. */
const EAGER_MS = 5;
/** Later it pauses for this share of the time waited so far, so that it adds little to any wait. */
const PAUSE_SHARE = 1 / 16;
const LONGEST_PAUSE_MS = 40;
/** From then on it is woken by a signal. Any timer, even an unreferenced one, would hide a deadlock from Bun. */
const ALARM_AFTER_MS = 300;

/** MPI offers nothing to sleep on, so waiting means looking: from the event loop, where timers and I/O go on. */
export class Watch {
  readonly #libc = openLibc();
  readonly #crowded: boolean;
  readonly #chores: () => boolean;
  #stop: (() => void) | undefined;
  #onAlarm: (() => void) | undefined;
  #listens = false;

  /** On a `crowded` host, the core is given away between looks. `chores` runs at each, and says if it had work. */
  constructor(crowded: boolean, chores: () => boolean) {
    this.#crowded = crowded;
    this.#chores = chores;
  }

  /** Calls `wake` once `isReady` says so. Unless `keepAlive`, a long wait does not hold the process open. */
  start(isReady: () => boolean, wake: () => void, keepAlive = false): void {
    this.stop();
    let quietSince = performance.now();
    const look = () => {
      this.#stop = undefined;
      if (this.#crowded) this.#libc.sched_yield();
      if (this.#chores()) quietSince = performance.now();
      if (isReady()) wake();
      else this.#schedule(look, performance.now() - quietSince, keepAlive);
    };
    this.#schedule(look, 0, keepAlive);
  }

  stop(): void {
    this.#stop?.();
    this.#stop = undefined;
  }

  /** Resolves once `isDone` says so. */
  until(isDone: () => boolean): Promise<void> {
    return new Promise((resolve) => (isDone() ? resolve() : this.start(isDone, resolve, true)));
  }

  #schedule(look: () => void, waited: number, keepAlive: boolean): void {
    const pause = Math.min(LONGEST_PAUSE_MS, waited * PAUSE_SHARE);
    if (waited < EAGER_MS) {
      const immediate = setImmediate(look);
      this.#stop = () => clearImmediate(immediate);
    } else if (waited < ALARM_AFTER_MS || keepAlive || !this.#ownsAlarm()) {
      const timer = setTimeout(look, pause);
      if (!keepAlive) timer.unref();
      this.#stop = () => clearTimeout(timer);
    } else {
      this.#onAlarm = look;
      this.#libc.ualarm(Math.round(pause * 1000), 0);
      this.#stop = () => {
        this.#onAlarm = undefined;
        this.#libc.ualarm(0, 0);
      };
    }
  }

  /** False if the program uses SIGALRM itself. The listener stays for good, as an alarm without one is fatal. */
  #ownsAlarm(): boolean {
    if (!this.#listens && process.listenerCount("SIGALRM") === 0) {
      this.#listens = true;
      process.on("SIGALRM", () => {
        const look = this.#onAlarm;
        this.#onAlarm = undefined;
        look?.();
      });
    }
    return this.#listens && process.listenerCount("SIGALRM") === 1;
  }
}
