import { checkFlag, checkOptions } from "../../../actors/base/checks";
import { BatchCallback } from "../callbacks/batch-callback";
import { guarded } from "../callbacks/checks";
import { Plan, relay } from "../engine/plan";
import { shuffleByKey } from "../exchange/shuffle";
import { type Group, groupsOf } from "../keys/groups";
import { keyedBy } from "../keys/keyed";
import { KEY_OPTIONS, type Keying, type KeyOptions, keyingOf } from "../keys/keying";

export interface GroupOptions<Key> extends KeyOptions<Key> {
  /**
   * Whether to find out first where each key's items are, and move them to the location that has most. A join then
   * also drops items with no partner before they travel. Costs a pass, and saves traffic. Default: false.
   */
  detectLocations?: boolean;
}

export function checkGroupOptions<Key>(
  call: string,
  options: GroupOptions<Key> = {},
): { keying: Keying; locate: boolean } {
  checkOptions(call, options, [...KEY_OPTIONS, "detectLocations"]);
  return { keying: keyingOf(call, options), locate: checkFlag(`${call}: detectLocations`, options.detectLocations) };
}

export function groupByKey<T, Key, U>(
  input: Plan<T>,
  keyOf: (item: T) => Key,
  callback: (items: Group<T>, key: Key) => U,
  options?: GroupOptions<Key>,
): Plan<U> {
  const key = new BatchCallback("groupByKey: key", keyOf);
  const combine = guarded("groupByKey: the callback", callback);
  const { keying, locate } = checkGroupOptions("groupByKey", options);
  return new Plan<U>("groupByKey", [input], {
    start(stage) {
      const keyed = keyedBy(stage, key, keying);
      const shuffle = shuffleByKey(stage, (stored) => keying.hashes(keyed.keysOf(stored)), locate);
      return {
        sinks: [relay(shuffle.sink, keyed.attach)],
        async finish() {
          const groups = groupsOf(stage, await shuffle.deliver(), keyed, keying);
          return stage.inBatches(groups.map(([key, items]) => combine(items as Group<T>, key as Key)));
        },
      };
    },
  });
}
