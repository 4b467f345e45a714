import { checkFlag, checkOptions } from "../../../actors/base/checks";
import { checkCallback } from "../engine/callbacks";
import { Plan } from "../engine/plan";
import { shuffleByKey } from "../exchange/shuffle";
import { type Cogroup, cogroup, type Group } from "../keys/cogroup";
import { keysBy } from "../keys/extract";
import { KEY_OPTIONS, type KeyOptions, keyingOf } from "../keys/keying";

export interface GroupOptions<Key> extends KeyOptions<Key> {
  /**
   * Whether to find out first where each key's items are, and move them to the location that has most. A join then
   * also drops items with no partner before they travel. Costs a pass, and saves traffic. Default: false.
   */
  detectLocations?: boolean;
}

/** A plan that brings the items of each key together from all `inputs`, and hands each key's groups to `results`. */
export function groupingPlan<U, Key>(
  name: string,
  inputs: readonly Plan[],
  keyFunctions: readonly ((item: never) => Key)[],
  results: (cogroups: Iterable<Cogroup>) => Iterable<U>,
  options: GroupOptions<Key> = {},
): Plan<U> {
  for (const keyOf of keyFunctions) checkCallback(`${name}: key`, keyOf);
  checkOptions(name, options, [...KEY_OPTIONS, "detectLocations"]);
  const locate = checkFlag(`${name}: detectLocations`, options.detectLocations);
  const keying = keyingOf(name, options);
  const keysOf = keyFunctions.map(keysBy);
  return new Plan<U>(name, inputs, {
    start(stage) {
      const { sinks, deliver } = shuffleByKey(stage, keying, keysOf, locate);
      return { sinks, finish: async () => stage.inBatches(results(cogroup(stage, await deliver(), keysOf, keying))) };
    },
  });
}

export function groupByKey<T, Key, U>(
  input: Plan<T>,
  keyOf: (item: T) => Key,
  combine: (items: Group<T>, key: Key) => U,
  options?: GroupOptions<Key>,
): Plan<U> {
  checkCallback("groupByKey: the callback", combine);
  function* results(cogroups: Iterable<Cogroup>): Generator<U> {
    for (const [key, [items]] of cogroups) yield combine(items as Group<T>, key as Key);
  }
  return groupingPlan("groupByKey", [input], [keyOf], results, options);
}
