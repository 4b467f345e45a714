import { exchange } from "../../../actors/team/exchange";
import { Neighbours } from "../../../actors/team/neighbours";
import type { Team } from "../../../actors/team/team";
import { lowerBound } from "../../kernels/search";
import { type Column, columnLike, isAscending, joinColumns } from "./columns";

/** The destination of each position of `keys`. */
export function ownersOf<Key>(keys: ArrayLike<Key>, owner: (key: Key) => number): Int32Array {
  const owners = new Int32Array(keys.length);
  for (let i = 0; i < keys.length; i++) owners[i] = owner(keys[i]!);
  return owners;
}

/** The entries of `column` for each rank that gets any, by ascending rank. */
export function splitByOwner<C extends Column<unknown>>(column: C, owners: Int32Array, size: number): Map<number, C> {
  if (isAscending(owners)) return sliceByOwner(column, owners);
  const filled = new Int32Array(size);
  for (let i = 0; i < owners.length; i++) filled[owners[i]!]!++;
  const parts = new Map<number, C>();
  const byRank = Array.from(filled, (length, rank) => {
    if (length > 0) parts.set(rank, columnLike(column, length));
    return parts.get(rank);
  });
  filled.fill(0);
  for (let i = 0; i < owners.length; i++) {
    const owner = owners[i]!;
    byRank[owner]![filled[owner]!++] = column[i];
  }
  return parts;
}

function sliceByOwner<C extends Column<unknown>>(column: C, owners: Int32Array): Map<number, C> {
  const parts = new Map<number, C>();
  for (let from = 0, to = 0; from < owners.length; from = to) {
    to = lowerBound(owners, owners[from]! + 1, from);
    parts.set(owners[from]!, (column as Column<unknown> as unknown[]).slice(from, to) as Column<unknown> as C);
  }
  return parts;
}

/** Collective. Sends entry i of each column to `owners[i]`. What arrives is ordered by sender, then by position. */
export async function route<Columns extends Column<unknown>[]>(
  team: Team,
  owners: Int32Array,
  ...columns: Columns
): Promise<Columns> {
  const split = columns.map((column) => splitByOwner(column, owners, team.size));
  const parcels = new Map([...split[0]!.keys()].map((rank) => [rank, split.map((parts) => parts.get(rank)!)]));
  const arrived = [...(await exchange(team, parcels)).values()];
  return columns.map((column, k) =>
    joinColumns([columnLike(column, 0), ...arrived.map((parcel) => parcel[k]!)]),
  ) as Columns;
}

/** Collective. Has each key answered by its owner, and returns the answers in the order of `keys`. */
export async function ask<Key, Keys extends Column<Key>, Answers extends Column<unknown>>(
  team: Team,
  keys: Keys & Column<Key>,
  owner: (key: Key) => number,
  answer: (keys: Keys) => Answers,
): Promise<Answers> {
  const owners = ownersOf(keys, owner);
  const sent = splitByOwner<Keys>(keys, owners, team.size);
  const questions = await exchange(team, sent);
  const own = answer(sent.get(team.rank) ?? columnLike<Keys>(keys, 0));
  const others = (parcels: Map<number, Keys>) => [...parcels.keys()].filter((rank) => rank !== team.rank);
  const plan = new Neighbours(others(questions), others(sent));
  const arrived = await plan.swap(team, (k) => answer(questions.get(plan.targets[k]!)!)).received;

  const replies = new Array<Answers>(team.size);
  replies[team.rank] = own;
  for (const [k, reply] of arrived.entries()) replies[plan.sources[k]!] = reply;
  if (isAscending(owners)) return joinColumns([columnLike(own, 0), ...[...sent.keys()].map((rank) => replies[rank]!)]);
  const answers = columnLike(own, keys.length);
  const taken = new Int32Array(team.size);
  for (let i = 0; i < owners.length; i++) {
    const from = owners[i]!;
    answers[i] = replies[from]![taken[from]!++];
  }
  return answers;
}

const add = (a: number, b: number) => a + b;

/** Collective. The sum of each number over the team, which has met. */
export function sumAll(team: Team, ...numbers: number[]): Promise<Float64Array> {
  return team.gang.allReduce(new Float64Array(numbers), add);
}

export function sumOf(team: Team, value: number): Promise<number> {
  return team.gang.allReduce(value, add);
}
