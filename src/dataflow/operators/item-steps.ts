import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { type Batch, bytesOfBatch, type ColumnBlock, indexable, itemsOf, rangeOf, select } from "../../formats/columns";
import { BatchCallback } from "../callbacks/batch-callback";
import { allOf } from "../callbacks/fields";
import { type ItemStep, Plan, relay } from "../engine/plan";

type Callback = ItemStep["callback"];

const linkMap: ItemStep["link"] = (change, next, guard) => (item) => {
  const result = change(item);
  if (typeof result === "object" && result !== null && "then" in result) guard(result);
  next(result);
};

const linkFilter: ItemStep["link"] = (keeps, next, guard) => (item) => {
  const result = keeps(item);
  if (!result) return;
  if (typeof result === "object") guard(result);
  next(item);
};

const linkFlatMap: ItemStep["link"] = (expand, next, refuse) => (item) => {
  const results = expand(item);
  if (Array.isArray(results)) for (let i = 0; i < results.length; i++) next(results[i]);
  else if (typeof results !== "object" || results === null || !(Symbol.iterator in results)) refuse(results);
  else for (const result of results as Iterable<unknown>) next(result);
};

/** A map that is part of another operation, and goes by its name. */
export function mapWithin<U>(name: string, input: Plan, callback: Callback): Plan<U> {
  const change = new BatchCallback(`${name}: the callback`, callback);
  // A result may be far larger than its item, so the size of the latest results decides how many are made at once.
  let stride = 1;
  function* inSteps(batch: Batch, blockBytes: number): Generator<Batch> {
    for (let from = 0; from < batch.length; ) {
      const to = change.isProjection ? batch.length : Math.min(batch.length, from + stride);
      const results = change.apply(rangeOf(batch, from, to));
      stride = Math.ceil((4 * blockBytes * results.length) / bytesOfBatch(results));
      from = to;
      yield results;
    }
  }
  const step: ItemStep = {
    link: linkMap,
    callback,
    guard: change.guard,
    onColumns: (block, blockBytes) => (change.keepsColumns ? inSteps(indexable(block), blockBytes) : undefined),
    rowsOf: (batch) => change.narrow(batch),
  };
  return new Plan<U>(name, [input], { step }).reading(() => change.fields());
}

export const map = <U>(input: Plan, callback: Callback): Plan<U> => mapWithin("map", input, callback);

export function flatMap<U>(input: Plan, callback: Callback): Plan<U> {
  const expand = new BatchCallback("flatMap: the callback", callback);
  const refuse = (result: unknown) => {
    expand.guard(result);
    throw new ArgumentError(
      `flatMap: the callback must return an array or another iterable object; got ${show(result)}`,
    );
  };
  const rowsOf = (batch: Batch) => expand.narrow(batch);
  const step: ItemStep = { link: linkFlatMap, callback, guard: refuse, onColumns: () => undefined, rowsOf };
  return new Plan<U>("flatMap", [input], { step }).reading(() => expand.fields());
}

export function filter<T>(input: Plan, callback: Callback): Plan<T> {
  const keeps = new BatchCallback("filter: the callback", callback);
  const onColumns = (block: ColumnBlock) => {
    // A test that needs whole rows is left to the fused loop, so that the later steps can use the same rows.
    if (block.names === undefined || keeps.fields() === undefined) return undefined;
    const kept = indicesOfTruthy(itemsOf(keeps.apply(block)));
    return [kept.length === block.length ? block : select(block, kept)];
  };
  const step: ItemStep = { link: linkFilter, callback, guard: keeps.guard, onColumns, rowsOf: (batch) => batch };
  return new Plan<T>("filter", [input], { step }).reading((wanted) => allOf(wanted, keeps.fields()));
}

function indicesOfTruthy(verdicts: ArrayLike<unknown>): Int32Array {
  const indices = new Int32Array(verdicts.length);
  let count = 0;
  for (let i = 0; i < verdicts.length; i++) {
    indices[count] = i;
    count += Number(Boolean(verdicts[i]));
  }
  return indices.subarray(0, count);
}

/** The same items as a plan of their own. It ends a fused loop. */
export function passThrough<T>(name: string, input: Plan<T>): Plan<T> {
  return new Plan<T>(name, [input], { transform: (next) => relay(next, (batch) => batch) }).reading((wanted) => wanted);
}

/** On each location, the items of one input after another. */
export function union<T>(inputs: readonly Plan<T>[]): Plan<T> {
  return new Plan<T>("union", inputs, { unites: true }).reading((wanted) => wanted);
}
