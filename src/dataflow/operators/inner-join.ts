import { checkCallback } from "../engine/callbacks";
import type { Plan } from "../engine/plan";
import type { Cogroup, Group } from "../keys/cogroup";
import { type GroupOptions, groupingPlan } from "./group-by-key";

/** A right-hand group up to this long is read from its store once, not once per left item. */
const HELD_ITEMS = 256;

export function innerJoin<Left, Right, Key, U>(
  inputs: readonly [Plan<Left>, Plan<Right>],
  keyFunctions: readonly [(item: Left) => Key, (item: Right) => Key],
  join: (left: Left, right: Right) => U,
  options?: GroupOptions<Key>,
): Plan<U> {
  checkCallback("innerJoin: the callback", join);
  function* results(cogroups: Iterable<Cogroup>): Generator<U> {
    for (const [, groups] of cogroups) {
      const [lefts, stored] = groups as [Group<Left>, Group<Right>];
      if (lefts.length === 0 || stored.length === 0) continue;
      const rights = Array.isArray(stored) || stored.length > HELD_ITEMS ? stored : [...stored];
      for (const left of lefts) for (const right of rights) yield join(left, right);
    }
  }
  return groupingPlan("innerJoin", inputs, keyFunctions, results, options);
}
