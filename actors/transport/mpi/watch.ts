import { openLibc } from "./libc";

/** For this long after it starts, a watch looks on every turn of the event loop. */
const EAGER_MS = 5;
/** Later it pauses for this share of the time waited so far, so that it adds little to any wait. */
const PAUSE_SHARE = 1 / 16;
const LONGEST_PAUSE_MS = 10;

/** MPI offers nothing to sleep on, so waiting means looking: from the event loop, where timers and I/O go on. */
export class Watch {
  readonly #yieldCore: (() => void) | undefined;
  #stop: (() => void) | undefined;

  /** On a `crowded` host, the core is given away between looks. */
  constructor(crowded: boolean) {
    this.#yieldCore = crowded ? openLibc().sched_yield : undefined;
  }

  /** Calls `wake` once `isReady` says so. Unless `keepAlive`, a long wait does not hold the process open. */
  start(isReady: () => boolean, wake: () => void, keepAlive = false): void {
    this.stop();
    const started = performance.now();
    const look = () => {
      this.#stop = undefined;
      this.#yieldCore?.();
      if (isReady()) wake();
      else schedule(performance.now() - started);
    };
    const schedule = (waited: number) => {
      if (waited < EAGER_MS) {
        const immediate = setImmediate(look);
        this.#stop = () => clearImmediate(immediate);
        return;
      }
      const timer = setTimeout(look, Math.min(LONGEST_PAUSE_MS, waited * PAUSE_SHARE));
      if (!keepAlive) timer.unref();
      this.#stop = () => clearTimeout(timer);
    };
    schedule(0);
  }

  stop(): void {
    this.#stop?.();
    this.#stop = undefined;
  }

  /** Resolves once `isDone` says so, and rejects if it throws. */
  until(isDone: () => boolean): Promise<void> {
    const { promise, resolve, reject } = Promise.withResolvers<void>();
    const isSettled = () => {
      try {
        return isDone();
      } catch (error) {
        reject(error);
        return true;
      }
    };
    if (isSettled()) resolve();
    else this.start(isSettled, resolve, true);
    return promise;
  }
}
