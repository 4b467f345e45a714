import { checkFlag, checkOptions } from "../../../actors/base/checks";
import { numberBlock } from "../../formats/columns";
import { checkCallback } from "../engine/callbacks";
import { type Output, Plan } from "../engine/plan";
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
  if (options.algorithm !== undefined) checkCallback("sort: algorithm", options.algorithm);
  return sortPlan("sort", input, new Ordering({ compare, algorithm: options.algorithm }));
}

export function sortBy<T>(input: Plan<T>, keyOf: (item: T) => unknown, options: SortByOptions = {}): Plan<T> {
  checkCallback("sortBy: key", keyOf);
  checkOptions("sortBy", options, ["descending"]);
  const descending = checkFlag("sortBy: descending", options.descending);
  return sortPlan("sortBy", input, new Ordering({ keyOf, descending }));
}

function sortPlan<T>(name: string, input: Plan<T>, ordering: Ordering): Plan<T> {
  return new Plan<T>(name, [input], {
    start(stage) {
      const sinks = [new Sampler(stage, ordering)];
      return {
        sinks,
        async finish() {
          const numbers = await bucketSort(stage, sinks[0]!, ordering);
          if (numbers !== undefined) return inPieces<T>(numberBlock(numbers), stage.budget.blockBytes);
          const [mine] = await rangePartition(stage, sinks, ordering);
          return sortStore(stage, mine!, ordering) as Output<T>;
        },
      };
    },
  });
}
