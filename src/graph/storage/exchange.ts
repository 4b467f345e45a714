import type { Gang } from "../../../actors/gang/gang";
import { duplicateOf, probeOf } from "../../../actors/gang/internals";
import { type Column, columnLike, joinColumns } from "./columns";

/** The destination of each position of `keys`. */
export function ownersOf<Key>(keys: ArrayLike<Key>, owner: (key: Key) => number): Int32Array {
  const owners = new Int32Array(keys.length);
  for (let i = 0; i < keys.length; i++) owners[i] = owner(keys[i]!);
  return owners;
}

export function splitByOwner<C extends Column<unknown>>(column: C, owners: Int32Array, size: number): C[] {
  const filled = new Int32Array(size);
  for (let i = 0; i < owners.length; i++) filled[owners[i]!]!++;
  const parts = Array.from(filled, (length) => columnLike(column, length));
  filled.fill(0);
  for (let i = 0; i < owners.length; i++) {
    const owner = owners[i]!;
    parts[owner]![filled[owner]!++] = column[i];
  }
  return parts;
}

/** Collective. Sends `column[i]` to `owners[i]`. What arrives is ordered by sender, then by position. */
export async function route<C extends Column<unknown>>(gang: Gang, column: C, owners: Int32Array): Promise<C> {
  return joinColumns(await gang.allToAll(splitByOwner(column, owners, gang.size)));
}

/** Collective. Has each key answered by its owner, and returns the answers in the order of `keys`. */
export async function ask<Key, Keys extends Column<Key>, Answers extends Column<unknown>>(
  gang: Gang,
  keys: Keys & Column<Key>,
  owner: (key: Key) => number,
  answer: (keys: Keys) => Answers,
): Promise<Answers> {
  const owners = ownersOf(keys, owner);
  const questions = await gang.allToAll(splitByOwner<Keys>(keys, owners, gang.size));
  const replies = await gang.allToAll(questions.map((asked) => answer(asked)));
  const answers = columnLike(replies[0]!, keys.length);
  const taken = new Int32Array(gang.size);
  for (let i = 0; i < owners.length; i++) {
    const from = owners[i]!;
    answers[i] = replies[from]![taken[from]!++];
  }
  return answers;
}

const add = (a: number, b: number) => a + b;

/** Collective. The sum of each number over the gang. */
export function sumAll(gang: Gang, ...numbers: number[]): Promise<Float64Array> {
  return gang.allReduce(new Float64Array(numbers), add);
}

export async function sumOf(gang: Gang, value: number): Promise<number> {
  return gang.allReduce(value, add);
}

/**
 * Runs `body` on a private copy of the gang, so that its messages meet neither the user's nor those of another
 * operation in flight. The copy is made before the first await, hence in the order of the user's calls.
 */
export async function inPrivate<Result>(gang: Gang, body: (gang: Gang) => Promise<Result>): Promise<Result> {
  const copy = duplicateOf(gang);
  try {
    return await body(copy);
  } finally {
    probeOf(gang).progressDone();
    copy.dispose();
  }
}
