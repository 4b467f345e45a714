import { checkInteger, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { isTypedArray } from "../../../actors/base/typed-array";
import type { Gang } from "../../../actors/gang/gang";
import { digestOf } from "../../../actors/keys/digest";
import { type Batch, numberBlock } from "../../formats/columns";
import { checkCallback } from "../callbacks/checks";
import { type Plan, sourcePlan } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { evenSpan } from "../exchange/rearrange";
import { mapWithin } from "../operators/item-steps";
import { inPieces } from "../storage/batching";

const INDICES_PER_BATCH = 4096;

export function generate<T>(length: number, make: (index: number) => T): Plan<T> {
  checkInteger("generate: length", length, 0);
  checkCallback("generate: the callback", make);
  const indices = sourcePlan("generate", function* ({ rank, size }) {
    const { start, end } = evenSpan(length, rank, size);
    for (let from = start; from < end; from += INDICES_PER_BATCH) {
      const batch: number[] = [];
      for (let index = from; index < Math.min(end, from + INDICES_PER_BATCH); index++) batch.push(index);
      yield batch;
    }
  });
  return mapWithin("generate", indices.dependingOn(length), make);
}

export function fromLocal<T>(items: Iterable<T>): Plan<T> {
  const mine = snapshot<T>(listOf("fromLocal", items));
  return sourcePlan("fromLocal", (stage) => batchesOf(stage, mine));
}

export function fromReplicated<T>(gang: Gang, items: Iterable<T>): Plan<T> {
  const all = listOf("from", items);
  const { start, end } = evenSpan(all.length, gang.rank, gang.size);
  const mine = snapshot<T>(all, start, end);
  const plan = sourcePlan("from", (stage) => batchesOf(stage, mine));
  plan.replica = `${all.length} ${gang.size > 1 ? digestOf(all) : ""}`;
  return plan;
}

function listOf(call: string, items: unknown): ArrayLike<unknown> {
  if (Array.isArray(items) || isTypedArray(items)) return items;
  if (typeof items === "object" && items !== null && Symbol.iterator in items) return [...(items as Iterable<unknown>)];
  throw new ArgumentError(`${call}: items must be an array or another iterable object; got ${show(items)}`);
}

/** A shallow copy, so that a later change to the array does not change the dataset. */
export function snapshot<T>(items: ArrayLike<unknown>, start = 0, end = items.length): Batch<T> {
  if (!isTypedArray(items)) return Array.prototype.slice.call(items, start, end);
  const part = items.subarray(start, end);
  const isBig = part instanceof BigInt64Array || part instanceof BigUint64Array;
  return isBig ? ([...part] as T[]) : numberBlock(new Float64Array(part));
}

export const batchesOf = <T>(stage: Stage, items: Batch<T>) => inPieces(items, stage.budget.blockBytes);
