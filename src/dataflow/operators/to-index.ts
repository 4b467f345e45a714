import { checkFlag, checkInteger, checkOptions } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { copyValue } from "../../../actors/wire/copy";
import { type Batch, itemsOf, pairBlock } from "../../formats/columns";
import { BatchCallback } from "../callbacks/batch-callback";
import { guarded } from "../callbacks/checks";
import { Plan, relay } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { checkIndices, type IndexPart, partsByIndex, shuffleByIndex } from "../exchange/by-index";
import { evenSpan } from "../exchange/rearrange";
import type { Shuffle } from "../exchange/shuffle";
import { type Group, storedGroup } from "../keys/groups";
import { keysOfPairs, unzip, valuesOfPairs } from "../keys/keyed";
import { BY_VALUE } from "../keys/keying";
import { preReducer, type Reduction } from "../keys/reduction";
import { type Reduce, Reduced } from "../keys/totals";

export interface ToIndexOptions<Neutral> {
  /** The length of the result. Every index must be below it. */
  size: number;
  /** The item at an index that no input item has. */
  neutral: Neutral;
}

export interface ReduceToIndexOptions<T> extends ToIndexOptions<T> {
  /** Whether each location reduces its own items before sending them. Default: true. */
  preReduce?: boolean;
}

const EMPTY = Symbol("empty");

/** Checks the arguments, and returns a function from a batch to its items' indices and the items. */
function indexing(call: string, indexOf: (item: never) => number, options: ToIndexOptions<unknown>, more: string[]) {
  const index = new BatchCallback(`${call}: index`, indexOf);
  checkOptions(call, options, ["size", "neutral", ...more]);
  const size = checkInteger(`${call}: size`, options?.size, 0);
  if (!("neutral" in options)) throw new ArgumentError(`${call}: give neutral, the item for an index that none has`);
  return (batch: Batch): [Batch, Batch] => [checkIndices(call, index.apply(batch), size), batch];
}

async function deliverParts(stage: Stage, shuffle: Shuffle, size: number) {
  return partsByIndex(stage, await shuffle.deliver(), keysOfPairs, evenSpan(size, stage.rank, stage.size));
}

export function reduceToIndex<T>(
  input: Plan<T>,
  indexOf: (item: T) => number,
  callback: Reduce<T>,
  options: ReduceToIndexOptions<T>,
): Plan<T> {
  const split = indexing("reduceToIndex", indexOf, options, ["preReduce"]);
  const reduce = guarded("reduceToIndex: the callback", callback);
  const { size, neutral } = options;
  const totalsOfTotals = () => new Reduced(reduce);
  const totalsOfValues = checkFlag("reduceToIndex: preReduce", options.preReduce, true) ? totalsOfTotals : undefined;
  const reduction: Reduction = { keying: BY_VALUE, split, totalsOfValues, totalsOfTotals };

  function* results(parts: Iterable<IndexPart>): Generator<T> {
    for (const { start, end, store } of parts) {
      const cells = Array<T | typeof EMPTY>(end - start).fill(EMPTY);
      for (const block of store.drain()) {
        const [indices, items] = unzip(block).map(itemsOf) as unknown as [number[], T[]];
        for (let i = 0; i < items.length; i++) {
          const cell = cells[indices[i]! - start] as T | typeof EMPTY;
          cells[indices[i]! - start] = cell === EMPTY ? items[i]! : reduce(cell, items[i]!);
        }
      }
      for (const cell of cells) yield cell === EMPTY ? copyValue(neutral) : cell;
    }
  }

  return new Plan<T>("reduceToIndex", [input], {
    start(stage) {
      const shuffle = shuffleByIndex(stage, keysOfPairs, size);
      return {
        sinks: [preReducer(stage, reduction, shuffle.sink)],
        finish: async () => stage.inBatches(results(await deliverParts(stage, shuffle, size))),
      };
    },
  }).dependingOn(size);
}

export function groupToIndex<T, U>(
  input: Plan<T>,
  indexOf: (item: T) => number,
  callback: (items: Group<T>, index: number) => U,
  options: ToIndexOptions<U>,
): Plan<U> {
  const split = indexing("groupToIndex", indexOf, options, []);
  const combine = guarded("groupToIndex: the callback", callback);
  const { size, neutral } = options;

  function groupsOf({ start, end, store, fits }: IndexPart): (Group<T> | undefined)[] {
    if (!fits) return [storedGroup(store, valuesOfPairs) as Group<T>];
    const groups = Array<T[] | undefined>(end - start).fill(undefined);
    for (const block of store.drain()) {
      const [indices, items] = unzip(block).map(itemsOf) as unknown as [number[], T[]];
      for (const [i, index] of indices.entries()) {
        groups[index - start] ??= [];
        groups[index - start]!.push(items[i]!);
      }
    }
    return groups;
  }

  function* results(parts: Iterable<IndexPart>): Generator<U> {
    for (const part of parts) {
      for (const [offset, group] of groupsOf(part).entries()) {
        yield group === undefined ? copyValue(neutral) : combine(group, part.start + offset);
      }
    }
  }

  return new Plan<U>("groupToIndex", [input], {
    start(stage) {
      const shuffle = shuffleByIndex(stage, keysOfPairs, size);
      const finish = async () => stage.inBatches(results(await deliverParts(stage, shuffle, size)));
      return { sinks: [relay(shuffle.sink, (batch) => pairBlock(...split(batch)))], finish };
    },
  }).dependingOn(size);
}
