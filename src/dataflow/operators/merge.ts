import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { type Batch, itemsOf } from "../../formats/columns";
import { checkCallback } from "../callbacks/checks";
import { Plan, type Sink } from "../engine/plan";
import { concatEvenly } from "../exchange/rearrange";
import { mergeRuns } from "../sorting/external-sort";
import { type Compare, Ordering } from "../sorting/ordering";
import { rangePartition } from "../sorting/range-partition";
import { Sampler } from "../sorting/sampler";

export function merge<T>(inputs: readonly Plan<T>[], compare?: Compare<T>): Plan<T> {
  if (compare !== undefined) checkCallback("merge: the comparator", compare);
  const ordering = new Ordering({ compare });
  return new Plan<T>("merge", inputs, {
    start(stage) {
      const samplers = inputs.map(() => new Sampler(stage, ordering));
      const checks = samplers.map((sampler, input) => new OrderCheck(input, ordering, sampler));
      return {
        sinks: checks,
        async finish() {
          const lasts = checks.map((check) => check.ends.slice(1));
          const latest = (some: unknown[][], more: unknown[][]) =>
            more.map((last, at) => (last.length > 0 ? last : some[at]!));
          const before = await stage.gang.exclusiveScan(
            lasts,
            latest,
            inputs.map((): unknown[] => []),
          );
          for (const [input, { ends }] of checks.entries()) {
            new OrderCheck(input, ordering).push([...before[input]!, ...ends.slice(0, 1)]);
          }
          const runs = await rangePartition(stage, samplers, ordering);
          const merged = stage.store<T>();
          for (const batch of mergeRuns(stage, runs, ordering)) merged.push(batch as Batch<T>);
          return (await concatEvenly(stage, [merged])).drain();
        },
      };
    },
  });
}

/** Refuses an input that is not sorted, which would otherwise come out in a wrong order without a sign of it. */
class OrderCheck implements Sink {
  /** The first and the last item so far, or nothing. */
  readonly ends: unknown[] = [];
  readonly #input: number;
  readonly #ordering: Ordering;
  readonly #next: Sink | undefined;

  constructor(input: number, ordering: Ordering, next?: Sink) {
    this.#input = input;
    this.#ordering = ordering;
    this.#next = next;
  }

  push(batch: Batch): void {
    this.#next?.push(batch);
    const { ends } = this;
    for (const item of itemsOf(batch)) {
      if (ends.length === 0) ends.push(item, item);
      if (this.#ordering.compare(ends[1], item) > 0) {
        throw new ArgumentError(`merge: input ${this.#input} is not sorted: ${show(ends[1])} is before ${show(item)}`);
      }
      ends[1] = item;
    }
  }
}
