import { checkFunction, checkNotPromise, checkOptions, isThenable, show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import type { Gang } from "../gang/gang";
import { type Team, together } from "../team/team";
import { copyValue } from "../wire/copy";
import { Engine } from "./engine";
import { TaskError } from "./errors";
import { createGraph } from "./graph";
import { constant } from "./inputs";
import { readSettings } from "./settings";
import type { TaskGraph } from "./task-graph";

/** What a farm's work function can do besides return a value. */
export interface Farm<Item> {
  /** Local. Adds an item, which any location may take. Among a location's items, the highest priority goes first. */
  add(item: Item, options?: { priority?: number }): void;
  /** Aborts when the farm is cancelled. */
  readonly signal: AbortSignal;
}

export interface FarmOptions {
  /** How many items one location works on at a time, if the work is async. Default 8. */
  concurrency?: number;
}

export interface FoldingFarmOptions<Value> extends FarmOptions {
  /** Folds the values as they come, in no fixed order: it must be associative and commutative. */
  combine: (a: Value, b: Value) => Value;
  /** Folded in once. It is the answer if there are no items. */
  initial: Value;
}

type FarmWork<Item, Value> = (item: Item, farm: Farm<Item>) => Value | PromiseLike<Value>;

const SEEDS_PER_DRAIN = 256;

/**
 * Collective. Calls `work` on each location's `seeds` and on every item that `work` adds, balanced by work stealing.
 * Resolves everywhere to the values other than undefined, in no fixed order; with `combine`, to their fold.
 * Seeds are read as there is room for them. A failure rejects everywhere with a `TaskError` that shows the item.
 */
export function runFarm<Item, Value>(
  gang: Gang,
  seeds: Iterable<Item>,
  work: FarmWork<Item, Value | undefined>,
  options: FoldingFarmOptions<Value>,
): Promise<Value>;
/** Collective. Calls `work` on every seed and added item. Resolves to the values other than undefined, in any order. */
export function runFarm<Item, Value>(
  gang: Gang,
  seeds: Iterable<Item>,
  work: FarmWork<Item, Value>,
  options?: FarmOptions,
): Promise<Exclude<Value, undefined>[]>;
export async function runFarm<Item, Value>(
  gang: Gang,
  seeds: Iterable<Item>,
  work: FarmWork<Item, Value>,
  options: Partial<FoldingFarmOptions<Value>> = {},
): Promise<unknown> {
  checkOptions("runFarm", options, ["combine", "initial", "concurrency"]);
  checkFunction("runFarm: work", work);
  const { combine, initial, ...limits } = options;
  if (combine !== undefined) checkFunction("runFarm: combine", combine);
  if ((combine !== undefined) !== "initial" in options) {
    throw new ArgumentError("runFarm: give combine and initial together, or neither");
  }

  const fold = (a: Value, b: Value) => checkNotPromise("runFarm: combine", combine!(a, b));
  // With `combine`, this holds at most one value.
  const values: Value[] = [];
  function keep(value: Value): void {
    if (value === undefined) return;
    if (combine !== undefined && values.length > 0) values[0] = fold(values[0]!, value);
    else values.push(value);
  }

  return together(gang, "runFarm", async (team) => {
    await harvest(team, seeds, work, keep, limits);
    const own = attempt(`the farm's values from rank ${team.rank}`, () => copyValue(values));
    if (combine === undefined) return team.conclude(own, (earlier, later) => earlier.concat(later));
    const total = await team.gang.allReduce(own, (earlier, later) =>
      earlier.length === 0 ? later : later.length === 0 ? earlier : [fold(earlier[0]!, later[0]!)],
    );
    return total.reduce(fold, initial as Value);
  });
}

function attempt<Value>(what: string, action: () => Value): Value {
  try {
    return action();
  } catch (cause) {
    throw new TaskError(undefined, `${what} cannot travel`, cause);
  }
}

/** Collective. Runs a farm, and calls `keep` with each value on the location that computed it. */
export async function harvest<Item, Value>(
  team: Team,
  seeds: Iterable<Item>,
  work: FarmWork<Item, Value>,
  keep: (value: Value, item: Item) => void,
  options: FarmOptions,
): Promise<void> {
  const gang = team.earlyGang;
  const engine = new Engine(gang, readSettings("runFarm", { ...options, stealing: true }));
  const graph = createGraph(engine);
  const farm: Farm<Item> = {
    add(item, itemOptions) {
      checkOptions("farm.add", itemOptions, ["priority"]);
      graph.spawn(farmItem, { inputs: [constant(item)], priority: itemOptions?.priority ?? 0 });
    },
    signal: graph.signal,
  };
  const farmItem = gang.define(function farmItem(item: Item) {
    const value = work(item, farm);
    return isThenable(value) ? value.then((settled) => keep(settled as Value, item)) : keep(value, item);
  });
  await engine.runToRest(team, () => sow(seeds, farm, graph), true);
  // The graph is at rest everywhere, so no message can name the function any more.
  farmItem.unregister();
}

async function sow<Item>(seeds: Iterable<Item>, farm: Farm<Item>, graph: TaskGraph): Promise<void> {
  if (typeof seeds?.[Symbol.iterator] !== "function") {
    throw new ArgumentError(`runFarm: seeds must be iterable, such as [] for none; got ${show(seeds)}`);
  }
  let count = 0;
  for (const seed of seeds) {
    farm.add(seed);
    if (++count % SEEDS_PER_DRAIN === 0) await graph.drain();
  }
}
