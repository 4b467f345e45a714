import { countBefore, type Key, orderKeys } from "./keys";

/** A run that grows to twice this length is split. */
const RUN = 256;

/** Keys in order, held in short runs, so that adding or deleting one moves few others. */
export class SortedKeys<K extends Key> {
  /** There is always at least one run. A run can be empty only if it is the only one. */
  readonly #runs: K[][] = [];
  /** For each run after the first, a key that is not after its first, and is after all keys of the runs before. */
  readonly #bounds: K[];

  constructor(keys: Iterable<K>) {
    const all = [...keys].sort(orderKeys);
    for (let at = 0; at === 0 || at < all.length; at += RUN) this.#runs.push(all.slice(at, at + RUN));
    this.#bounds = this.#runs.slice(1).map((run) => run[0]!);
  }

  /** `key` is not among them. */
  add(key: K): void {
    const index = countBefore(this.#bounds, key, true, orderKeys);
    const run = this.#runs[index]!;
    run.splice(countBefore(run, key, false, orderKeys), 0, key);
    if (run.length < 2 * RUN) return;
    this.#bounds.splice(index, 0, run[RUN]!);
    this.#runs.splice(index + 1, 0, run.splice(RUN));
  }

  /** `key` is among them. */
  delete(key: K): void {
    const index = countBefore(this.#bounds, key, true, orderKeys);
    const run = this.#runs[index]!;
    run.splice(countBefore(run, key, false, orderKeys), 1);
    if (run.length > 0 || this.#runs.length === 1) return;
    this.#runs.splice(index, 1);
    this.#bounds.splice(Math.max(0, index - 1), 1);
  }

  /** The keys from `from` up to but not including `to`. */
  between(from: K | undefined, to: K | undefined): K[] {
    const found: K[] = [];
    for (let index = from === undefined ? 0 : countBefore(this.#bounds, from); index < this.#runs.length; index++) {
      const run = this.#runs[index]!;
      const end = to === undefined ? run.length : countBefore(run, to);
      for (let at = from === undefined ? 0 : countBefore(run, from); at < end; at++) found.push(run[at]!);
      if (end < run.length) break;
    }
    return found;
  }
}
