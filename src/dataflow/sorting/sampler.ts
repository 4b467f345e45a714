import { seededRandom } from "../../../actors/base/random";
import { type Batch, footprint, indexable } from "../../formats/columns";
import type { Sink } from "../engine/plan";
import type { Stage } from "../engine/stage";
import type { Store } from "../storage/store";
import type { Ordering } from "./ordering";

/** Items are cut into at most this many ranges at a time. */
export const MAX_RANGES = 32;
/**
 * The samples for all ranges together, and the fewest for one. With 400, a range's size has a standard deviation of 5%.
 */
const GANG_SAMPLES = 4096;
const MIN_SAMPLES = 400;
/** Large keys are thinned to stay within the budget, but not below this many. */
const FEWEST_SAMPLES = 64;

export interface Sample {
  readonly key: unknown;
  /** Among the items of one input on one location. */
  readonly position: number;
}

/** Stores an input, and keeps one random key from each `stride` items. The stride doubles as the input grows. */
export class Sampler implements Sink {
  readonly store: Store;
  samples: Sample[] = [];
  stride = 1;
  /** It keeps from this many samples up to twice as many. */
  most: number;
  readonly #stage: Stage;
  readonly #ordering: Ordering;
  readonly #random: () => number;
  #next = 0;

  constructor(stage: Stage, ordering: Ordering) {
    this.store = stage.store();
    this.#stage = stage;
    this.#ordering = ordering;
    this.#random = seededRandom(stage.rank);
    this.most = Math.max(MIN_SAMPLES, Math.ceil(GANG_SAMPLES / stage.size));
  }

  push(whole: Batch): void {
    const start = this.store.length;
    this.store.push(whole);
    if (this.#next >= start + whole.length) return;
    const batch = indexable(whole);
    while (this.#next < start + batch.length) {
      const key = this.#ordering.keyAt(batch, this.#next - start);
      if (this.#next === 0) this.#meet(key);
      if (this.samples.push({ key, position: this.#next }) === 2 * this.most) this.#thin();
      this.#next = Math.floor((this.samples.length + this.#random()) * this.stride);
    }
  }

  #meet(key: unknown): void {
    const { name, budget, size } = this.#stage;
    this.#ordering.check(name, key);
    const affordable = Math.floor(
      Math.max(budget.workingBytes, 1 << 20) / (2 * Math.min(size, MAX_RANGES) * footprint(key)),
    );
    this.most = Math.min(this.most, Math.max(FEWEST_SAMPLES, affordable));
  }

  #thin(): void {
    const { samples } = this;
    this.samples = Array.from({ length: this.most }, (_, pair) => samples[2 * pair + Math.floor(2 * this.#random())]!);
    this.stride *= 2;
  }
}
