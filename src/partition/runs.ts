import { checkInteger } from "../../actors/base/checks";
import { BlockDomain, Domain, type RunVisitor } from "./domain";

/** The last position in the ascending `bounds` whose value is at most `value`, or -1. */
export function lastAtMost(bounds: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = bounds.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (bounds[middle]! <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Any set of indices, as arithmetic progressions that follow one another. */
class RunDomain extends Domain {
  readonly size: number;
  readonly #firsts: readonly number[];
  readonly #steps: readonly number[];
  /** One per run, and then the size. */
  readonly #offsets: readonly number[];

  constructor(firsts: readonly number[], steps: readonly number[], offsets: readonly number[]) {
    super();
    this.size = offsets.at(-1)!;
    this.#firsts = firsts;
    this.#steps = steps;
    this.#offsets = offsets;
  }

  countBelow(index: number): number {
    const run = lastAtMost(this.#firsts, index);
    if (run < 0) return 0;
    const within = Math.ceil((index - this.#firsts[run]!) / this.#steps[run]!);
    return Math.min(this.#offsets[run]! + within, this.#offsets[run + 1]!);
  }

  forEachRun(visit: RunVisitor): void {
    const offsets = this.#offsets;
    for (let run = 0; run < this.#firsts.length; run++) {
      visit(offsets[run]!, offsets[run + 1]! - offsets[run]!, this.#firsts[run]!, this.#steps[run]!);
    }
  }

  runEnd(index: number): number {
    const run = lastAtMost(this.#firsts, index);
    return this.#steps[run] === 1 ? this.#firsts[run]! + this.#offsets[run + 1]! - this.#offsets[run]! : index + 1;
  }

  protected member(position: number): number {
    const run = lastAtMost(this.#offsets, position);
    return this.#firsts[run]! + (position - this.#offsets[run]!) * this.#steps[run]!;
  }
}

/** Collects ascending indices into a domain. Regular patterns take constant space. */
export class DomainBuilder {
  readonly #firsts: number[] = [];
  readonly #steps: number[] = [];
  readonly #offsets: number[] = [];
  #size = 0;
  #last = -1;

  /** Adds `count` indices that lie `step` apart, all greater than those added so far. */
  add(first: number, count = 1, step = 1): void {
    if (count === 0) return;
    const run = this.#firsts.length - 1;
    const gap = first - this.#last;
    const canJoin = run >= 0 && (count === 1 || gap === step);
    if (canJoin && this.#size - this.#offsets[run]! === 1) this.#steps[run] = gap;
    else if (!canJoin || this.#steps[run] !== gap) {
      this.#firsts.push(first);
      this.#steps.push(count === 1 ? 1 : step);
      this.#offsets.push(this.#size);
    }
    this.#size += count;
    this.#last = first + (count - 1) * step;
  }

  build(): Domain {
    if (this.#firsts.length <= 1) return new BlockDomain(this.#firsts[0] ?? 0, this.#size, 1, this.#steps[0] ?? 1);
    return new RunDomain([...this.#firsts], [...this.#steps], [...this.#offsets, this.#size]);
  }
}

/** The domain of the given indices, in any order. Repeats count once. */
export function domainOf(indices: Iterable<number>): Domain {
  const sorted = Float64Array.from(indices, (index) => checkInteger("domainOf: an index", index, 0)).sort();
  const builder = new DomainBuilder();
  for (let k = 0; k < sorted.length; k++) if (sorted[k] !== sorted[k - 1]) builder.add(sorted[k]!);
  return builder.build();
}
