import { ArgumentError } from "../../../actors/base/errors";
import { eachItem } from "../../formats/columns";
import { add, Folder, joinTotals, type Maybe, maybe } from "../actions/fold";
import { guarded } from "../callbacks/checks";
import { Plan, type Sink } from "../engine/plan";
import type { Reduce } from "../keys/totals";

/** An exclusive sum has an `initial` value, or starts from zero. */
export function prefixSum<T>(input: Plan<T>, exclusive: boolean, callback: Reduce<T> = add, initial?: T): Plan<T> {
  const name = exclusive ? "exclusivePrefixSum" : "prefixSum";
  const reduce = guarded(`${name}: the operator`, callback);
  if (exclusive && callback !== add && initial === undefined) {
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
          const before = await stage.gang.exclusiveScan(folder.total, joinTotals(reduce), maybe(initial));
          return stage.inBatches(results(eachItem<T>(store.drain()), before));
        },
      };
    },
  });
}
