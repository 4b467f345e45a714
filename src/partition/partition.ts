import { checkInteger, show } from "../../actors/base/checks";
import { ArgumentError, LimitError } from "../../actors/base/errors";
import { checkDomain, Domain, overlap, range } from "./domain";

/** A part that meets some domain. `whole` says that all of the part lies inside it. */
export interface Containment {
  readonly part: number;
  readonly whole: boolean;
}

/** A division of a set of indices into numbered parts. Partitions are immutable and know nothing of locations. */
export interface Partition<Index, Indices> {
  /** The number of parts. Some may be empty. */
  readonly size: number;
  /** The indices that are divided. */
  readonly whole: Indices;
  domain(part: number): Indices;
  /** The part that holds `index`. */
  find(index: Index): number;
  /** The parts that share an index with `indices`, in ascending order. */
  containedIn(indices: Indices): Containment[];
}

/** The indices to divide: a length, for 0 up to it, or a `range`. */
export type Extent = number | Domain;

/** Partitions that keep a table per part refuse more parts than this. */
const MAX_LISTED_PARTS = 2 ** 24;

export function checkListedParts(call: string, parts: unknown): number {
  const count = checkInteger(`${call}: parts`, parts, 1);
  if (count > MAX_LISTED_PARTS) throw new LimitError(`${call}: ${count} parts exceed the limit of ${MAX_LISTED_PARTS}`);
  return count;
}

export function rangeOf(call: string, extent: Extent): Domain {
  if (!(extent instanceof Domain)) return range(0, checkInteger(`${call}: length`, extent, 0));
  if (extent.isRange) return extent;
  throw new ArgumentError(`${call}: the indices from ${extent.start} to ${extent.end} have gaps; pass a range`);
}

/** The arithmetic of one kind of partition. Its functions are called with valid arguments only. */
export interface Rule {
  readonly size: number;
  readonly whole: Domain;
  readonly blockSize?: number;
  domain(part: number): Domain;
  find(index: number): number;
}

/** A partition of a range into disjoint parts that cover it. */
export class Partition1D implements Partition<number, Domain> {
  readonly size: number;
  readonly whole: Domain;
  /** The number of indices in all parts together. */
  readonly length: number;
  /** Set if index `i` lies in part `floor(i / blockSize) % size`, counting from the range's start. */
  readonly blockSize: number | undefined;
  readonly #rule: Rule;
  readonly #start: number;

  /** @internal */
  constructor(rule: Rule) {
    this.size = rule.size;
    this.whole = rule.whole;
    this.length = rule.whole.size;
    this.blockSize = rule.blockSize;
    this.#rule = rule;
    this.#start = rule.whole.start;
  }

  domain(part: number): Domain {
    return this.#rule.domain(checkInteger("domain: part", part, 0, this.size - 1));
  }

  find(index: number): number {
    const start = this.#start;
    if (Number.isInteger(index) && index >= start && index < start + this.length) return this.#rule.find(index);
    throw new ArgumentError(`find: index ${show(index)} is outside the range [${start}, ${start + this.length})`);
  }

  containedIn(indices: Domain): Containment[] {
    checkDomain("containedIn: indices", indices);
    const found: Containment[] = [];
    for (let part = 0; part < this.size; part++) {
      const domain = this.domain(part);
      const shared = overlap(domain, indices);
      if (shared > 0) found.push({ part, whole: shared === domain.size });
    }
    return found;
  }
}

export function checkPartition(name: string, value: unknown): Partition1D {
  if (value instanceof Partition1D) return value;
  throw new ArgumentError(
    `${name} must be a one-dimensional partition, such as balanced(n, parts); got ${show(value)}`,
  );
}
