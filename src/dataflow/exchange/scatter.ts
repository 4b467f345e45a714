import { remix } from "../../../actors/keys/hash";
import { type Batch, indexable, select } from "../../formats/columns";
import type { Sink } from "../engine/plan";

/** Pushes item `i` to `targets[choices[i]]`, keeping their order. A choice of -1 drops the item. */
export function scatter(whole: Batch, choices: Int32Array, targets: readonly Sink[]): void {
  const cursors = new Int32Array(targets.length + 2);
  for (let i = 0; i < choices.length; i++) cursors[choices[i]! + 2]!++;
  const only = cursors.indexOf(choices.length) - 2;
  if (only >= -1) {
    targets[only]?.push(whole);
    return;
  }
  for (let choice = 1; choice < cursors.length; choice++) cursors[choice]! += cursors[choice - 1]!;
  const order = new Int32Array(choices.length);
  for (let i = 0; i < choices.length; i++) order[cursors[choices[i]! + 1]!++] = i;

  const batch = indexable(whole);
  for (const [choice, target] of targets.entries()) {
    const indices = order.subarray(cursors[choice], cursors[choice + 1]);
    if (indices.length > 0) target.push(select(batch, indices));
  }
}

/** Turns hashes into choices in `0..count`, in place. Each `salt` cuts the keys in an unrelated way. */
export function hashChoices(hashes: Int32Array, count: number, salt: number): Int32Array {
  const scale = count / 2 ** 32;
  for (let i = 0; i < hashes.length; i++) hashes[i] = (remix(hashes[i]!, salt) >>> 0) * scale;
  return hashes;
}
