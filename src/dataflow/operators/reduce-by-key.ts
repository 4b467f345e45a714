import { checkFlag, checkOptions } from "../../../actors/base/checks";
import type { Batch } from "../../formats/columns";
import { checkCallback } from "../engine/callbacks";
import { Plan } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { hashChoices, scatter } from "../exchange/scatter";
import { shuffleByKey } from "../exchange/shuffle";
import { FAN_OUT } from "../keys/cogroup";
import { keysBy, keysOfPairs, unzip } from "../keys/extract";
import { KEY_OPTIONS, type KeyOptions, keyingOf } from "../keys/keying";
import { preReducer, type Reduction, splitBy } from "../keys/pre-reduce";
import { type Reduce, Reducer } from "../keys/reducer";
import type { Store } from "../storage/store";
import { mapWithin } from "./item-steps";

export interface ReduceOptions<Key> extends KeyOptions<Key> {
  /** Whether each location reduces its own items before sending them. Default: true. Of no use if keys rarely repeat. */
  preReduce?: boolean;
  /** Whether to find out first which keys only one location has, and leave those where they are. Default: false. */
  detectDuplicates?: boolean;
}

/** Keys that are still together after this many cuts have one hash, and are reduced in memory whatever they take. */
const MAX_CUTS = 8;

export function reducePair<Key, Value>(input: Plan, reduce: Reduce<Value>, options?: ReduceOptions<Key>) {
  return reducePlan<Key, Value>("reducePair", input, unzip, reduce, options);
}

export function reduceByKey<T, Key>(
  input: Plan<T>,
  keyOf: (item: T) => Key,
  reduce: Reduce<T>,
  options?: ReduceOptions<Key>,
): Plan<T> {
  checkCallback("reduceByKey: key", keyOf);
  const pairs = reducePlan("reduceByKey", input, splitBy(keysBy(keyOf)), reduce, options);
  return mapWithin("reduceByKey")(pairs, (pair: [Key, T]) => pair[1]);
}

export function countByValue<T>(input: Plan<T>, options?: ReduceOptions<T>): Plan<[T, number]> {
  return reducePlan(
    "countByValue",
    input,
    (batch) => [batch],
    (some: number, more: number) => some + more,
    options,
  );
}

function reducePlan<Key, Value>(
  name: string,
  input: Plan,
  split: Reduction["split"],
  reduce: Reduce<Value>,
  options: ReduceOptions<Key> = {},
): Plan<[Key, Value]> {
  checkCallback(`${name}: reduce`, reduce);
  checkOptions(name, options, [...KEY_OPTIONS, "preReduce", "detectDuplicates"]);
  const preReduce = checkFlag(`${name}: preReduce`, options.preReduce, true);
  const locate = checkFlag(`${name}: detectDuplicates`, options.detectDuplicates);
  const reduction = { split, reduce: reduce as Reduce<unknown>, keying: keyingOf(name, options), preReduce };
  return new Plan(name, [input], {
    start(stage) {
      const shuffle = shuffleByKey(stage, reduction.keying, [keysOfPairs], locate);
      return {
        sinks: [preReducer(stage, reduction, shuffle.sinks[0]!)],
        async finish() {
          const [pairs] = await shuffle.deliver();
          return reduceStore(stage, pairs!, reduction, 1) as Iterable<Batch<[Key, Value]>>;
        },
      };
    },
  });
}

/** When the table fills, it is emptied into parts by hash, in order, and each part is then reduced alone. */
function* reduceStore(stage: Stage, store: Store, reduction: Reduction, cut: number): Generator<Batch> {
  const { keying, reduce } = reduction;
  const reducer = stage.own(new Reducer(stage.budget, keying, reduce));
  let parts: Store[] = [];
  const moveToParts = () => {
    if (parts.length === 0) parts = stage.stores(FAN_OUT);
    for (const pairs of reducer.drain()) {
      scatter(pairs, hashChoices(keying.hashes(keysOfPairs(pairs)), FAN_OUT, cut), parts);
    }
  };
  for (const block of store.drain()) {
    reducer.add(...unzip(block));
    if (reducer.isFull && store.length > 0 && cut <= MAX_CUTS) moveToParts();
  }
  if (parts.length === 0) yield* reducer.drain();
  else moveToParts();
  for (const part of parts) yield* reduceStore(stage, part, reduction, cut + 1);
}
