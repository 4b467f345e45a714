import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { compareKeys } from "../../../actors/keys/compare";
import { type Batch, itemAt } from "../../formats/columns";
import { type KeysOf, keysBy } from "../keys/extract";

/** Negative if `a` comes first, positive if `b` does, and 0 for a tie. */
export type Compare<T> = (a: T, b: T) => number;

/** Sorts `items` in place. */
type SortAlgorithm<T> = (items: T[], compare: Compare<T>) => unknown;

/** How items are ordered: by a key, which is the item itself unless `keyOf` is given. */
export class Ordering {
  readonly keyOf: ((item: unknown) => unknown) | undefined;
  readonly keysOf: KeysOf;
  readonly compare: Compare<unknown>;
  /** 1 or -1 when keys are in their natural order or its reverse, which the radix kernels can sort; else 0. */
  readonly direction: number;
  readonly algorithm: SortAlgorithm<unknown> | undefined;

  constructor(how: { keyOf?: unknown; compare?: unknown; descending?: boolean; algorithm?: unknown }) {
    this.keyOf = how.keyOf as Ordering["keyOf"];
    this.keysOf = this.keyOf === undefined ? (batch) => batch : keysBy(this.keyOf);
    const natural: Compare<unknown> = how.descending ? (a, b) => compareKeys(b, a) : compareKeys;
    this.compare = (how.compare as Compare<unknown> | undefined) ?? natural;
    this.direction = how.compare !== undefined ? 0 : how.descending ? -1 : 1;
    this.algorithm = how.algorithm as Ordering["algorithm"];
  }

  keyAt(batch: Batch, index: number): unknown {
    const item = itemAt(batch, index);
    return this.keyOf === undefined ? item : this.keyOf(item);
  }

  /** Catches `(a, b) => a < b`, which would sort wrongly without a sign of it. */
  check(call: string, key: unknown): void {
    const result = this.compare(key, key);
    if (typeof result === "number") return;
    throw new ArgumentError(`${call}: the comparator must return a number, as a - b does; got ${show(result)}`);
  }
}
