import { checkFunction, checkOptions, show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import type { Gang } from "../gang/gang";
import { checkGang, duplicateOf, release } from "../gang/internals";
import type { TaskGraph } from "./graph";
import { constant } from "./inputs";
import { runParagraph } from "./run";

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
  checkGang(gang);
  checkOptions("runFarm", options, ["combine", "initial", "concurrency"]);
  checkFunction("runFarm: work", work);
  const { combine, initial, ...limits } = options;
  if (combine !== undefined) checkFunction("runFarm: combine", combine);
  if ((combine !== undefined) !== "initial" in options) {
    throw new ArgumentError("runFarm: give combine and initial together, or neither");
  }

  // With `combine`, this holds at most one value.
  const values: Value[] = [];
  function keep(value: Value): void {
    if (value === undefined) return;
    if (combine !== undefined && values.length > 0) values[0] = combine(values[0]!, value);
    else values.push(value);
  }

  // Made before the first await, so that farms which run at once may end in any order.
  const team = duplicateOf(gang);
  try {
    await harvest(gang, seeds, work, keep, limits);
    // A second graph, so that a value which cannot travel fails on every location.
    const shares = await runParagraph<Value[]>(team, (graph) => graph.add(gang.rank, () => values, { result: true }), {
      label: (rank) => `"the farm's values from rank ${rank}"`,
    });
    const all = [...shares.values()].flat() as Value[];
    return combine === undefined ? all : all.reduce((total, value) => combine(total, value), initial as Value);
  } finally {
    team.dispose();
  }
}

/** Collective. Runs a farm, and calls `keep` with each value on the location that computed it. */
export async function harvest<Item, Value>(
  gang: Gang,
  seeds: Iterable<Item>,
  work: FarmWork<Item, Value>,
  keep: (value: Value, item: Item) => void,
  options: FarmOptions,
): Promise<void> {
  let farm: Farm<Item>;
  const farmItem = gang.define(function farmItem(item: Item) {
    const value = work(item, farm);
    if (typeof (value as PromiseLike<Value> | undefined)?.then !== "function") return keep(value as Value, item);
    return (value as PromiseLike<Value>).then((settled) => keep(settled, item));
  });

  async function sow(graph: TaskGraph): Promise<void> {
    farm = {
      add(item, itemOptions) {
        checkOptions("farm.add", itemOptions, ["priority"]);
        graph.spawn(farmItem, { inputs: [constant(item)], priority: itemOptions?.priority ?? 0 });
      },
      signal: graph.signal,
    };
    if (typeof seeds?.[Symbol.iterator] !== "function") {
      throw new ArgumentError(`runFarm: seeds must be iterable, such as [] for none; got ${show(seeds)}`);
    }
    let count = 0;
    for (const seed of seeds) {
      farm.add(seed);
      if (++count % SEEDS_PER_DRAIN === 0) await graph.drain();
    }
  }

  try {
    await runParagraph(gang, sow, { ...options, stealing: true });
  } finally {
    release(farmItem);
  }
}
