import { checkFunction } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { type Farm, harvest } from "../../../actors/paragraph/farm";
import { together } from "../../../actors/team/team";
import type { Operator } from "../../kernels/fold";
import { toElements } from "../core/blocks";
import { type Computed, compute, flowOf } from "../core/checkpoint";
import { type Flow, packedFlow, perLocationFlow } from "../core/flow";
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
    totals.set(seed, totals.has(seed) ? combine(totals.get(seed)!, value) : value);
  }

  /** Collective. Returns what this location computed, by the rank that owns the seed. */
  async function run(
    context: Context,
    spread: StandardPoints,
    items: Iterable<unknown>,
  ): Promise<Map<number, Value>[]> {
    const { start } = spread.indicesOf(context.rank);
    const seeds = Iterator.from(items).map((item, offset): Tagged<Item> => [start + offset, item as Item]);
    const byOwner = Array.from({ length: context.locations }, () => new Map<number, Value>());
    await together(context.gang, "farm", (team) =>
      harvest(team, seeds, workOn, (value, [seed]) => merge(byOwner[spread.owner(seed)]!, seed, value), {}),
    );
    return byOwner;
  }

  async function expand(context: Context, input: Flow): Promise<Flow> {
    const [seeds] = (await compute(context, [input], "seeds")) as [Computed];
    if (!context.environment.runs) return flowOf(context, seeds, "farm");
    const spread = new StandardPoints(seeds.shape, context.locations);
    const byOwner = await run(context, spread, seeds.values);
    const [totals] = await compute(context, [sendHome(context, spread, byOwner)], "store");
    return flowOf(context, totals!, "farm");
  }

  /** An all-to-all as a graph, so that a failure in it reaches every location. */
  function sendHome(context: Context, spread: StandardPoints, byOwner: Map<number, Value>[]): Flow {
    const partials = perLocationFlow(context, {
      name: "farm values",
      inputs: [],
      reads: () => [],
      work: () => byOwner,
    });
    return packedFlow(context, spread, {
      name: "farm totals",
      inputs: [partials],
      reads: (rank) => byOwner.map((_, from) => ({ ...partials.at(from), cut: { from: rank, to: rank + 1 } })),
      work(rank, parts) {
        const totals = new Map<number, Value>();
        for (const part of (parts as Map<number, Value>[][]).flat()) {
          for (const [seed, value] of part) merge(totals, seed, value);
        }
        return toElements(
          "farm",
          Array.from(spread.indicesOf(rank), (seed) => totals.get(seed)),
        );
      },
    });
  }

  return new Skeleton("farm", (context, [input]) => expand(context, input), true);
}

function refuseToCombine(): never {
  throw new ArgumentError("farm: work added an item, so the farm needs a combine function");
}
