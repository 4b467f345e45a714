import { checkFlag, checkOptions } from "../../../actors/base/checks";
import { type Batch, numberBlock } from "../../formats/columns";
import { BatchCallback } from "../callbacks/batch-callback";
import { guarded } from "../callbacks/checks";
import { type Operator, Plan } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { shuffleByKey } from "../exchange/shuffle";
import { keysOfPairs, unzip, valuesOfPairs } from "../keys/keyed";
import { KEY_OPTIONS, type KeyOptions, keyingOf } from "../keys/keying";
import { preReducer, type Reduction, reduceStore } from "../keys/reduction";
import { type AnyReduce, Counted, type Reduce, Reduced, type Totals } from "../keys/totals";

export interface ReduceOptions<Key> extends KeyOptions<Key> {
  /** Whether each location reduces its own items before sending them. Default: true. Of no use if keys rarely repeat. */
  preReduce?: boolean;
  /** Whether to find out first which keys only one location has, and leave those where they are. Default: false. */
  detectDuplicates?: boolean;
}

/** What sets one operation's reduction apart from another's. */
interface Folding {
  readonly split: Reduction["split"];
  readonly reduce: AnyReduce;
  /** Default: `reduce`. */
  readonly totalsOfValues?: () => Totals;
  /** The results, from `[key, total]` pairs. Default: those. */
  readonly finish?: (pairs: Batch) => Batch;
}

export function reducePair<Key, Value>(input: Plan, reduce: Reduce<Value>, options?: ReduceOptions<Key>) {
  const folding = { split: unzip, reduce: guarded("reducePair: reduce", reduce) };
  return reducePlan<[Key, Value], Key>("reducePair", input, folding, options);
}

export function reduceByKey<T, Key>(
  input: Plan<T>,
  keyOf: (item: T) => Key,
  reduce: Reduce<T>,
  options?: ReduceOptions<Key>,
): Plan<T> {
  const key = new BatchCallback("reduceByKey: key", keyOf);
  const folding: Folding = {
    split: (batch) => [key.apply(batch), batch],
    reduce: guarded("reduceByKey: reduce", reduce),
    finish: valuesOfPairs,
  };
  return reducePlan("reduceByKey", input, folding, options);
}

function counting(options: ReduceOptions<never> | undefined): Folding {
  const ones = (batch: Batch) => numberBlock(new Float64Array(batch.length).fill(1));
  return {
    split: (batch) => [batch, options?.preReduce === false ? ones(batch) : batch],
    reduce: (some: number, more: number) => some + more,
    totalsOfValues: () => new Counted(),
  };
}

export function countByValue<T>(input: Plan<T>, options?: ReduceOptions<T>): Plan<[T, number]> {
  return reducePlan("countByValue", input, counting(options), options);
}

export function distinct<T>(input: Plan<T>, options?: ReduceOptions<T>): Plan<T> {
  return reducePlan("distinct", input, { ...counting(options), finish: keysOfPairs }, options);
}

function reducePlan<U, Key>(name: string, input: Plan, folding: Folding, options: ReduceOptions<Key> = {}): Plan<U> {
  checkOptions(name, options, [...KEY_OPTIONS, "preReduce", "detectDuplicates"]);
  const preReduce = checkFlag(`${name}: preReduce`, options.preReduce, true);
  const locate = checkFlag(`${name}: detectDuplicates`, options.detectDuplicates);
  const totalsOfTotals = () => new Reduced(folding.reduce);
  const { split, totalsOfValues = totalsOfTotals, finish = (pairs) => pairs } = folding;
  const keying = keyingOf(name, options);
  const reduction = { keying, split, totalsOfValues: preReduce ? totalsOfValues : undefined, totalsOfTotals };
  return new Plan<U>(name, [input], {
    start(stage) {
      const operator = reducing(stage, reduction, locate);
      return { ...operator, finish: async () => (await operator.finish()).map((pairs) => finish(pairs) as Batch<U>) };
    },
  });
}

/** Runs both halves of a reduction, and gives `[key, total]` pairs. */
export function reducing(stage: Stage, reduction: Reduction, locate: boolean): Operator<Generator<Batch>> {
  const shuffle = shuffleByKey(stage, (pairs) => reduction.keying.hashes(keysOfPairs(pairs)), locate);
  return {
    sinks: [preReducer(stage, reduction, shuffle.sink)],
    finish: async () => reduceStore(stage, await shuffle.deliver(), reduction),
  };
}
