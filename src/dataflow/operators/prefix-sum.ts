import { ArgumentError } from "../../../actors/base/errors";
import { eachItem } from "../../formats/columns";
import { add, Folder, foldAll, type Maybe, maybe } from "../actions/fold";
import { checkCallback } from "../engine/callbacks";
import { Plan, type Sink } from "../engine/plan";
import type { Reduce } from "../keys/reducer";

/** An exclusive sum has an `initial` value, or starts from zero. */
export function prefixSum<T>(input: Plan<T>, exclusive: boolean, reduce: Reduce<T> = add, initial?: T): Plan<T> {
  const name = exclusive ? "exclusivePrefixSum" : "prefixSum";
  checkCallback(`${name}: the operator`, reduce);
  if (exclusive && reduce !== add && initial === undefined) {
    throw new ArgumentError(`${name}: with an operator of your own, give the initial value too`);
  }

  function* results(items: Iterable<T>, before: Maybe<T>): Generator<T> {
    let hasTotal = before.length === 1;
    let total = before[0] as T;
    for (const item of items) {
      if (exclusive) yield hasTotal ? total : ((typeof item === "bigint" ? 0n : 0) as T);
      total = hasTotal ? reduce(total, item) : item;
      hasTotal = true;
      if (!exclusive) yield total;
    }
  }

  return new Plan<T>(name, [input], {
    start(stage) {
      const store = stage.store();
      const folder = new Folder(reduce);
      const sink: Sink = {
        push(batch) {
          store.push(batch);
          folder.push(batch);
        },
      };
      return {
        sinks: [sink],
        async finish() {
          const earlier = (await stage.share(folder.total)).slice(0, stage.rank);
          return stage.inBatches(results(eachItem<T>(store.drain()), foldAll([maybe(initial), ...earlier], reduce)));
        },
      };
    },
  });
}
