import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { specialise } from "../../../actors/base/specialise";
import { type Batch, isBlock, itemsOf } from "../../formats/columns";

/** Gives a batch's keys, in its order. */
export type KeysOf = (batch: Batch) => Batch;

export function keysBy<T>(keyOf: (item: T) => unknown): (batch: Batch) => unknown[] {
  const loop = specialise(mapItems, keyOf);
  return (batch) => loop(itemsOf(batch), keyOf as (item: unknown) => unknown);
}

function mapItems(items: ArrayLike<unknown>, keyOf: (item: unknown) => unknown): unknown[] {
  const keys: unknown[] = [];
  for (let i = 0; i < items.length; i++) keys.push(keyOf(items[i]));
  return keys;
}

/** The keys and the values of a batch of `[key, value]` pairs. */
export function unzip(batch: Batch): [keys: Batch, values: Batch] {
  if (isBlock(batch) && batch.kind === "columns" && batch.names === undefined && batch.columns.length === 2) {
    return [batch.columns[0]!, batch.columns[1]!];
  }
  const pairs = itemsOf(batch);
  const keys: unknown[] = [];
  const values: unknown[] = [];
  for (let i = 0; i < pairs.length; i++) {
    const pair = pairs[i];
    if (!Array.isArray(pair) || pair.length !== 2) {
      throw new ArgumentError(`reducePair: every item must be a [key, value] pair; got ${show(pair)}`);
    }
    keys.push(pair[0]);
    values.push(pair[1]);
  }
  return [keys, values];
}

export const keysOfPairs: KeysOf = (batch) => unzip(batch)[0];
