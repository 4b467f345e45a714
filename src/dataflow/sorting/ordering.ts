import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { compareKeys } from "../../../actors/keys/compare";
import { type Batch, isColumns, itemAt, narrow, rangeOf } from "../../formats/columns";
import { guardFor } from "../callbacks/checks";
import { allOf, type Fields, fieldsRead } from "../callbacks/fields";
import type { KeysOf } from "../keys/keyed";

/** Negative if `a` comes first, positive if `b` does, and 0 for a tie. */
export type Compare<T> = (a: T, b: T) => number;

/** Sorts `items` in place. */
type SortAlgorithm<T> = (items: T[], compare: Compare<T>) => unknown;

/** How items are ordered: by a key, which is the item itself unless `keysOf` is given. */
export class Ordering {
  readonly hasKeys: boolean;
  readonly keysOf: KeysOf;
  readonly compare: Compare<unknown>;
  /**
   * 1 for the natural order and -1 for its reverse, which the sorting kernels handle without a comparator. Otherwise 0.
   */
  readonly direction: number;
  readonly algorithm: SortAlgorithm<unknown> | undefined;
  #compared: [Fields] | undefined;

  constructor(how: { keysOf?: KeysOf; compare?: unknown; descending?: boolean; algorithm?: unknown }) {
    this.hasKeys = how.keysOf !== undefined;
    this.keysOf = how.keysOf ?? ((batch) => (isColumns(batch) ? narrow(batch, this.comparedFields) : batch));
    const natural: Compare<unknown> = how.descending ? (a, b) => compareKeys(b, a) : compareKeys;
    this.compare = (how.compare as Compare<unknown> | undefined) ?? natural;
    this.direction = how.compare !== undefined ? 0 : how.descending ? -1 : 1;
    this.algorithm = how.algorithm as Ordering["algorithm"];
  }

  /** The fields of records that their order depends on. */
  get comparedFields(): Fields {
    if (this.direction !== 0 || this.algorithm !== undefined) return undefined;
    this.#compared ??= [allOf(fieldsRead(this.compare, 0), fieldsRead(this.compare, 1))];
    return this.#compared[0];
  }

  keyAt(batch: Batch, index: number): unknown {
    if (!this.hasKeys && !isColumns(batch)) return itemAt(batch, index);
    return itemAt(this.keysOf(rangeOf(batch, index, index + 1)), 0);
  }

  /** Catches `(a, b) => a < b`, which would sort wrongly without a sign of it. */
  check(call: string, key: unknown): void {
    const result = this.compare(key, key);
    if (typeof result === "number") return;
    guardFor(`${call}: the comparator`)(result);
    throw new ArgumentError(`${call}: the comparator must return a number, as a - b does; got ${show(result)}`);
  }
}
