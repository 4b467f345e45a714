import { checkFunction, checkInteger, checkOptions, show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { type Domain, range } from "./domain";
import { checkListedParts, type Extent, Partition1D, rangeOf } from "./partition";
import { DomainBuilder } from "./runs";

export interface PartitionUpdate {
  /** The new number of indices. Default: unchanged. */
  readonly length?: number;
  /** Pairs of an index and its part, which overrule the function. */
  readonly assign?: Iterable<readonly [index: number, part: number]>;
}

/** A partition that a function defines. */
export class FunctionPartition extends Partition1D {
  readonly #partOf: (index: number) => number;
  readonly #assigned: ReadonlyMap<number, number>;

  /** @internal */
  constructor(whole: Domain, parts: number, partOf: (index: number) => number, assigned: ReadonlyMap<number, number>) {
    const find = assigned.size === 0 ? partOf : (index: number) => assigned.get(index) ?? partOf(index);
    const builders = Array.from({ length: parts }, () => new DomainBuilder());
    for (let index = whole.start, end = whole.end; index < end; index++) {
      const part = find(index);
      if (!(Number.isInteger(part) && part >= 0 && part < parts)) {
        throw new ArgumentError(`byFunction: index ${index} maps to ${show(part)}; the parts are 0 to ${parts - 1}`);
      }
      builders[part]!.add(index);
    }
    const domains = builders.map((builder) => builder.build());
    super({ size: parts, whole, domain: (part) => domains[part]!, find });
    this.#partOf = partOf;
    this.#assigned = assigned;
  }

  /** A partition like this one, grown or shrunk, or with single indices placed by hand. This one stays as it is. */
  update(changes: PartitionUpdate): FunctionPartition {
    checkOptions("update", changes, ["length", "assign"]);
    const { start } = this.whole;
    const end = start + checkInteger("update: length", changes.length ?? this.length, 0);
    const assigned = new Map([...this.#assigned].filter(([index]) => index < end));
    for (const [index, part] of changes.assign ?? []) {
      checkInteger("update: an assigned index", index, start, end - 1);
      assigned.set(index, checkInteger(`update: the part of index ${index}`, part, 0, this.size - 1));
    }
    return new FunctionPartition(range(start, end), this.size, this.#partOf, assigned);
  }
}

/** Puts index `i` in part `partOf(i)`. The function must be pure; it is called at once for every index. */
export function byFunction(extent: Extent, parts: number, partOf: (index: number) => number): FunctionPartition {
  checkFunction("byFunction: partOf", partOf);
  return new FunctionPartition(rangeOf("byFunction", extent), checkListedParts("byFunction", parts), partOf, new Map());
}
