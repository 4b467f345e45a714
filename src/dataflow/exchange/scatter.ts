import { remix } from "../../../actors/keys/hash";
import { type Batch, indexable, select } from "../../formats/columns";
import type { Sink } from "../engine/plan";
import type { Stage } from "../engine/stage";
import type { Store } from "../storage/store";

/** Data that does not fit in memory is cut into this many parts at a time. */
export const FAN_OUT = 16;

/** Pushes item `i` to the target of `choices[i]`, which is below `count`, keeping their order. -1 drops the item. */
export function scatter(whole: Batch, choices: Int32Array, count: number, targetOf: (choice: number) => Sink): void {
  const cursors = new Int32Array(count + 2);
  countInto(cursors, choices);
  const only = cursors.indexOf(choices.length) - 2;
  if (only >= 0) targetOf(only).push(whole);
  if (only >= -1 || choices.length === 0) return;
  const order = orderBy(choices, cursors);

  const batch = indexable(whole);
  for (let choice = 0; choice < count; choice++) {
    const [from, to] = [cursors[choice]!, cursors[choice + 1]!];
    if (from < to) targetOf(choice).push(select(batch, order.subarray(from, to)));
  }
}

function countInto(counts: Int32Array, choices: Int32Array): void {
  for (let i = 0; i < choices.length; i++) counts[choices[i]! + 2]!++;
}

/**
 * The items' positions, sorted by their choice. It also overwrites each choice's count with its start in the result.
 */
function orderBy(choices: Int32Array, cursors: Int32Array): Int32Array {
  for (let choice = 1; choice < cursors.length; choice++) cursors[choice]! += cursors[choice - 1]!;
  const order = new Int32Array(choices.length);
  for (let i = 0; i < choices.length; i++) order[cursors[choices[i]! + 1]!++] = i;
  return order;
}

/** Local. Empties `store` into `count` new ones. */
export function cutUp(stage: Stage, store: Store, count: number, choose: (batch: Batch) => Int32Array): Store[] {
  const parts = stage.stores(count);
  for (const block of store.drain()) scatter(block, choose(block), count, (part) => parts[part]!);
  for (const part of parts) part.end();
  return parts;
}

/** Turns hashes into choices in `0..count`, in place. Each `salt` cuts the keys in an unrelated way. */
export function hashChoices(hashes: Int32Array, count: number, salt: number): Int32Array {
  const scale = count / 2 ** 32;
  for (let i = 0; i < hashes.length; i++) hashes[i] = (remix(hashes[i]!, salt) >>> 0) * scale;
  return hashes;
}
