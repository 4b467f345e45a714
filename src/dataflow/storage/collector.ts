import { edenGC, fullGC } from "bun:jsc";

const MB = 1 << 20;
/** Collections are skipped rather than let them take more than this share of the time. */
const MAX_TIME_SHARE = 0.3;

/** Collects once `threshold` bytes have become garbage. */
class Trigger {
  readonly #threshold: number;
  readonly #collect: () => unknown;
  #bytes = 0;
  #notBefore = 0;

  constructor(threshold: number, collect: () => unknown) {
    this.#threshold = threshold;
    this.#collect = collect;
  }

  add(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes < this.#threshold || performance.now() < this.#notBefore) return;
    const started = performance.now();
    this.#collect();
    this.#notBefore = started + (performance.now() - started) / MAX_TIME_SHARE;
    this.#bytes = 0;
  }
}

/**
 * Runs the garbage collector once enough blocks are dead. By itself the engine lets them pile up to about the size of
 * the live heap, which breaks the memory budget. Reusing memory is also about twenty times cheaper than touching fresh
 * pages.
 */
export class Collector {
  readonly #young: Trigger;
  readonly #old: Trigger;

  constructor(memory: number) {
    this.#young = new Trigger(Math.max(4 * MB, Math.min(8 * MB, memory / 8)), edenGC);
    this.#old = new Trigger(Math.max(8 * MB, Math.min(32 * MB, memory / 4)), fullGC);
  }

  /** A block was made and used up. */
  passed(bytes: number): void {
    this.#young.add(bytes);
  }

  /** A block or table that was held for a while is let go. */
  released(bytes: number): void {
    this.#young.add(bytes);
    this.#old.add(bytes);
  }
}
