import { checkFlag, checkOptions } from "../../../actors/base/checks";
import { type Batch, numberBlock } from "../../formats/columns";
import { BatchCallback } from "../callbacks/batch-callback";
import { checkCallback, guarded } from "../callbacks/checks";
import { allOf } from "../callbacks/fields";
import { Plan, relay } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { keyedBy } from "../keys/keyed";
import { bucketSort } from "../sorting/bucket-sort";
import { sortStore } from "../sorting/external-sort";
import { type Compare, Ordering } from "../sorting/ordering";
import { rangePartition } from "../sorting/range-partition";
import { Sampler } from "../sorting/sampler";
import { inPieces } from "../storage/batching";

export interface SortOptions<T> {
  /** Sorts the items that a location has in memory, in place. The whole sort is stable only if this is. */
  algorithm?(items: T[], compare: Compare<T>): unknown;
}

export interface SortByOptions {
  /** Default: false. Items with equal keys keep their order either way. */
  descending?: boolean;
}

export function sort<T>(input: Plan<T>, compare?: Compare<T>, options: SortOptions<T> = {}): Plan<T> {
  if (compare !== undefined) checkCallback("sort: the comparator", compare);
  checkOptions("sort", options, ["algorithm"]);
  const algorithm = options.algorithm === undefined ? undefined : guarded("sort: algorithm", options.algorithm);
  const ordering = new Ordering({ compare, algorithm });
  const start = (stage: Stage) => {
    const sampler = new Sampler(stage, ordering);
    return { sinks: [sampler], finish: () => sorted<T>(stage, sampler, ordering) };
  };
  return new Plan<T>("sort", [input], { start }).reading((wanted) => wanted && allOf(wanted, ordering.comparedFields));
}

export function sortBy<T>(input: Plan<T>, keyOf: (item: T) => unknown, options: SortByOptions = {}): Plan<T> {
  const key = new BatchCallback("sortBy: key", keyOf);
  checkOptions("sortBy", options, ["descending"]);
  const descending = checkFlag("sortBy: descending", options.descending);
  const start = (stage: Stage) => {
    const keyed = keyedBy(stage, key);
    const ordering = new Ordering({ keysOf: keyed.keysOf, descending });
    const sampler = new Sampler(stage, ordering);
    const finish = async () => (await sorted(stage, sampler, ordering)).map((each) => keyed.itemsOf(each) as Batch<T>);
    return { sinks: [relay(sampler, keyed.attach)], finish };
  };
  return new Plan<T>("sortBy", [input], { start }).reading((wanted) => allOf(wanted, key.fields())).pruning();
}

async function sorted<T>(stage: Stage, sampler: Sampler, ordering: Ordering): Promise<Generator<Batch<T>>> {
  const numbers = await bucketSort(stage, sampler, ordering);
  if (numbers !== undefined) return inPieces<T>(numberBlock(numbers), stage.budget.blockBytes);
  const [mine] = await rangePartition(stage, [sampler], ordering);
  return sortStore(stage, mine!, ordering) as Generator<Batch<T>>;
}
