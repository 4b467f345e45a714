import { checkFunction, checkInteger, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { digestOf } from "../../../actors/keys/digest";
import { balanced } from "../../partition/contiguous";
import { checkListedParts } from "../../partition/partition";

/** The ranks of the outer gang that hold an inner container. Must give the same on every location. */
export type Placement = (index: number) => readonly number[];

export interface Placed {
  readonly length: number;
  readonly ranksOf: Placement;
  /** The containers that this location is a member of, ascending. */
  readonly own: Iterable<number>;
  /** Equal on all locations if they place alike. */
  readonly signature: string;
}

/** With more ranks than containers, each container gets a share of the ranks; else each rank one of the containers. */
function evenly({ rank, size }: Gang, length: number): Placed {
  const common = { length, signature: `${length} evenly` };
  if (length >= size || length === 0) {
    const containers = balanced(length, size);
    return { ...common, ranksOf: (index) => [containers.find(index)], own: containers.domain(rank) };
  }
  const ranks = balanced(size, length);
  return { ...common, ranksOf: (index) => [...ranks.domain(index)], own: [ranks.find(rank)] };
}

export function placeInners(gang: Gang, length: number, placement?: Placement): Placed {
  if (checkInteger("DNested.generate: length", length, 0) > 0) checkListedParts("DNested.generate", length);
  if (placement === undefined) return evenly(gang, length);
  checkFunction("DNested.generate: ranks", placement);
  const table = Array.from({ length }, (_, index) => {
    const ranks = placement(index);
    if (!Array.isArray(ranks) || ranks.length === 0 || new Set(ranks).size < ranks.length) {
      throw new ArgumentError(`DNested.generate: ranks(${index}) must list some ranks, none twice; got ${show(ranks)}`);
    }
    return Object.freeze(ranks.map((rank) => checkInteger(`a rank in ranks(${index})`, rank, 0, gang.size - 1)));
  });
  return {
    length,
    ranksOf: (index) => table[index]!,
    own: [...table.keys()].filter((index) => table[index]!.includes(gang.rank)),
    signature: `${length} with digest ${digestOf(Int32Array.from(table.flatMap((ranks) => [...ranks, -1])))}`,
  };
}
