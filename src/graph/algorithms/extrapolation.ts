import { allocate } from "../../kernels/allocate";

/** An extrapolation must cut the change to this share of the plain iteration's. */
const WORTHWHILE = 0.5;

/**
 * Power extrapolation for PageRank (Haveliwala and others). The slowest errors come from small pieces of a graph that
 * no edge leaves: each iteration multiplies them by plus or minus the damping. Combining the ranks with those of two
 * iterations before cancels these errors, but enlarges others. The iteration is linear, so its last three steps tell
 * exactly how much the combined ranks would still change. They are used only if that is less, and none is negative.
 */
export class Extrapolation {
  readonly #shrinkage: number;
  /** How each rank moved in the last three iterations, the oldest first. */
  readonly #steps: Float64Array[];
  #known = 0;

  constructor(damping: number, count: number) {
    this.#shrinkage = damping ** 2;
    this.#steps = Array.from({ length: 3 }, () => allocate(Float64Array, count));
  }

  /** Room for the steps of the coming iteration. */
  nextSteps(): Float64Array {
    this.#known++;
    this.#steps.push(this.#steps.shift()!);
    return this.#steps[2]!;
  }

  /** This location's part of the last iteration's change, had it started from extrapolated ranks. Infinity if unusable. */
  changeAfter(ranks: Float64Array): number {
    if (this.#known < 3) return Number.POSITIVE_INFINITY;
    const [first, second, third] = this.#steps as [Float64Array, Float64Array, Float64Array];
    const shrinkage = this.#shrinkage;
    const reach = shrinkage / (1 - shrinkage);
    let change = 0;
    for (let vertex = 0; vertex < ranks.length; vertex++) {
      if (ranks[vertex]! + reach * (second[vertex]! + third[vertex]!) < 0) return Number.POSITIVE_INFINITY;
      change += Math.abs(third[vertex]! - shrinkage * first[vertex]!);
    }
    return change / (1 - shrinkage);
  }

  /** `offered` is the sum of `changeAfter` over the locations, and `change` that of the plain iteration. */
  applyIfBetter(ranks: Float64Array, offered: number, change: number): boolean {
    if (!(offered < WORTHWHILE * change)) return false;
    const [, second, third] = this.#steps as [Float64Array, Float64Array, Float64Array];
    const reach = this.#shrinkage / (1 - this.#shrinkage);
    for (let vertex = 0; vertex < ranks.length; vertex++) ranks[vertex]! += reach * (second[vertex]! + third[vertex]!);
    this.#known = 0;
    return true;
  }
}
