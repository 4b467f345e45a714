import { checkFunction, checkNotPromise } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { type Farm, harvest } from "../../../actors/paragraph/farm";
import { exchange } from "../../../actors/team/exchange";
import type { Operator } from "../../kernels/fold";
import { toElements } from "../core/blocks";
import { type Computed, compute, flowOf } from "../core/checkpoint";
import type { Flow } from "../core/flow";
import { type Context, Skeleton } from "../core/skeleton";
import { StandardPoints } from "../core/spread";

/** An item, with the index of the point that it descends from. */
type Tagged<Item> = readonly [seed: number, item: Item];

/**
 * Like `map` for uneven work: points are balanced by work stealing, and `work` may add items. A point's result is the
 * `combine` of the values, other than undefined, of all items that descend from it, in no fixed order.
 * `combine` is needed only if items are added.
 */
export function farm<Item, Value>(
  work: (item: Item, farm: Farm<Item>) => Value | PromiseLike<Value>,
  combine: Operator<Value> = refuseToCombine,
): Skeleton<Item, Value, "same"> {
  checkFunction("farm: work", work);
  checkFunction("farm: combine", combine);

  function workOn([seed, item]: Tagged<Item>, outer: Farm<Tagged<Item>>) {
    const add: Farm<Item>["add"] = (child, options) => outer.add([seed, child], options);
    return work(item, { add: combine === refuseToCombine ? refuseToCombine : add, signal: outer.signal });
  }

  function merge(totals: Map<number, Value>, seed: number, value: Value): void {
    if (value === undefined) return;
    totals.set(seed, totals.has(seed) ? checkNotPromise("farm: combine", combine(totals.get(seed)!, value)) : value);
  }

  async function expand(context: Context, input: Flow): Promise<Flow> {
    const [points] = (await compute(context, [input], "seeds")) as [Computed];
    if (!context.environment.runs) return flowOf(context, points, "farm");
    const spread = new StandardPoints(points.shape, context.locations);
    const own = spread.indicesOf(context.rank);
    const seeds = Iterator.from(points.values).map((item, offset): Tagged<Item> => [own.start + offset, item as Item]);
    const byOwner = new Map<number, Map<number, Value>>();
    const keep = (value: Value, [seed]: Tagged<Item>) =>
      merge(
        byOwner.getOrInsertComputed(spread.owner(seed), () => new Map()),
        seed,
        value,
      );
    await harvest(context.team, seeds, workOn, keep, {});
    const totals = new Map<number, Value>();
    for (const part of (await exchange(context.team, byOwner)).values()) {
      for (const [seed, value] of part) merge(totals, seed, value);
    }
    const values = toElements(
      "farm",
      Array.from(own, (seed) => totals.get(seed)),
    );
    return flowOf(context, { shape: points.shape, values }, "farm");
  }

  return new Skeleton("farm", (context, [input]) => expand(context, input), true);
}

function refuseToCombine(): never {
  throw new ArgumentError("farm: work added an item, so the farm needs a combine function");
}
