import { checkFunction, checkInteger, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { balanced } from "../../partition/contiguous";
import { checkListedParts } from "../../partition/partition";

/** The ranks of the outer gang that hold an inner container. Must give the same on every location. */
export type Placement = (index: number) => readonly number[];

/** With more ranks than containers, each container gets a share of the ranks; else each rank one of the containers. */
function evenly(locations: number, length: number): Placement {
  if (length >= locations) {
    const containers = balanced(length, locations);
    return (index) => [containers.find(index)];
  }
  return (index) => [...balanced(locations, length).domain(index)];
}

export function placeInners(locations: number, length: number, placement?: Placement): (readonly number[])[] {
  if (checkInteger("DNested.generate: length", length, 0) > 0) checkListedParts("DNested.generate", length);
  const ranksOf = placement ?? evenly(locations, length);
  checkFunction("DNested.generate: ranks", ranksOf);
  return Array.from({ length }, (_, index) => {
    const ranks = ranksOf(index);
    if (!Array.isArray(ranks) || ranks.length === 0 || new Set(ranks).size < ranks.length) {
      throw new ArgumentError(`DNested.generate: ranks(${index}) must list some ranks, none twice; got ${show(ranks)}`);
    }
    return Object.freeze(ranks.map((rank) => checkInteger(`a rank in ranks(${index})`, rank, 0, locations - 1)));
  });
}
