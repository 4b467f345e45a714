import { checkFlag, checkInteger, checkOptions } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { copyValue } from "../../../actors/wire/copy";
import { arrayOf, itemsOf } from "../../formats/columns";
import { checkCallback } from "../engine/callbacks";
import { Plan } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { checkedIndices, type IndexPart, partsByIndex, shuffleByIndex } from "../exchange/by-index";
import { evenSpan } from "../exchange/rearrange";
import type { Shuffle } from "../exchange/shuffle";
import { type Group, storedGroup } from "../keys/cogroup";
import { type KeysOf, keysBy, keysOfPairs, unzip } from "../keys/extract";
import { BY_VALUE } from "../keys/keying";
import { preReducer, type Reduction, splitBy } from "../keys/pre-reduce";
import type { Reduce } from "../keys/reducer";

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

function checkCall(call: string, index: unknown, combine: unknown, options: ToIndexOptions<unknown>, more: string[]) {
  checkCallback(`${call}: index`, index);
  checkCallback(`${call}: the callback`, combine);
  checkOptions(call, options, ["size", "neutral", ...more]);
  checkInteger(`${call}: size`, options?.size, 0);
  if (!("neutral" in options)) throw new ArgumentError(`${call}: give neutral, the item for an index that none has`);
}

async function deliverParts(stage: Stage, shuffle: Shuffle, indicesOf: KeysOf, size: number) {
  const [store] = await shuffle.deliver();
  return partsByIndex(stage, store!, indicesOf, evenSpan(size, stage.rank, stage.size));
}

export function reduceToIndex<T>(
  input: Plan<T>,
  indexOf: (item: T) => number,
  reduce: Reduce<T>,
  options: ReduceToIndexOptions<T>,
): Plan<T> {
  checkCall("reduceToIndex", indexOf, reduce, options, ["preReduce"]);
  const { size, neutral } = options;
  const indicesOf = checkedIndices("reduceToIndex", keysBy(indexOf), size);
  const reduction: Reduction = {
    split: splitBy(indicesOf),
    reduce: reduce as Reduce<unknown>,
    keying: BY_VALUE,
    preReduce: checkFlag("reduceToIndex: preReduce", options.preReduce, true),
  };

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
        sinks: [preReducer(stage, reduction, shuffle.sinks[0]!)],
        finish: async () => stage.inBatches(results(await deliverParts(stage, shuffle, keysOfPairs, size))),
      };
    },
  }).dependingOn(size);
}

export function groupToIndex<T, U>(
  input: Plan<T>,
  indexOf: (item: T) => number,
  combine: (items: Group<T>, index: number) => U,
  options: ToIndexOptions<U>,
): Plan<U> {
  checkCall("groupToIndex", indexOf, combine, options, []);
  const { size, neutral } = options;
  const indicesOf = checkedIndices("groupToIndex", keysBy(indexOf), size);

  function groupsOf({ start, end, store, fits }: IndexPart): (Group<T> | undefined)[] {
    if (!fits) return [storedGroup(store) as Group<T>];
    const groups = Array<T[] | undefined>(end - start).fill(undefined);
    for (const block of store.drain()) {
      const items = arrayOf<T>(block);
      for (const [i, index] of (indicesOf(items) as number[]).entries()) {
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
      const shuffle = shuffleByIndex(stage, indicesOf, size);
      const finish = async () => stage.inBatches(results(await deliverParts(stage, shuffle, indicesOf, size)));
      return { sinks: shuffle.sinks, finish };
    },
  }).dependingOn(size);
}
