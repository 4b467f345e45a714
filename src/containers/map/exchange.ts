import { CollectiveMismatchError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Handle } from "../../../actors/gang/handle";
import { duplicateOf } from "../../../actors/gang/internals";
import { compareKeys } from "../../../actors/keys/compare";
import { failTogether } from "../../formats/together";
import { type Key, KeyMap } from "./keys";
import type { Shard } from "./shard";

/** Runs `body` on a private duplicate of the gang, so that its collectives never meet others that are in flight. */
export async function inTeam<Result>(gang: Gang, body: (team: Gang) => Promise<Result>): Promise<Result> {
  const team = duplicateOf(gang);
  try {
    return await body(team);
  } finally {
    team.dispose();
  }
}

export interface Delivery<K extends Key, V> {
  /** What the call is. Locations that disagree get an error. */
  readonly signature: string;
  readonly entries: ReadonlyMap<K, V>;
  /** Without it, every location gets every entry. */
  readonly homeOf: ((key: Key) => number) | undefined;
  readonly shard: Shard<K, V>;
  readonly combine: (earlier: V, later: V) => V;
}

/** Collective. Sends entries to their homes, which combine them in rank order. Ends when all homes have. */
export async function exchangeEntries<K extends Key, V>(team: Gang, delivery: Delivery<K, V>): Promise<void> {
  const { signature, entries, homeOf, shard, combine } = delivery;
  const parcels = Array.from({ length: homeOf ? team.size : 1 }, () => ({
    signature,
    keys: [] as K[],
    values: [] as V[],
  }));
  await failTogether(team, () => {
    for (const [key, value] of entries) {
      const parcel = parcels[homeOf?.(key) ?? 0]!;
      parcel.keys.push(key);
      parcel.values.push(value);
    }
  });
  const received = await (homeOf ? team.allToAll(parcels) : team.allGather(parcels[0]!));
  const other = received.findIndex((parcel) => parcel.signature !== received[0]!.signature);
  if (other > 0) {
    const calls = `rank 0 calls ${received[0]!.signature}, but rank ${other} calls ${received[other]!.signature}`;
    throw new CollectiveMismatchError(`${calls}; every location must make the same container calls`);
  }
  await failTogether(team, () => {
    for (const { keys, values } of received) {
      for (let at = 0; at < keys.length; at++) shard.edit().merge(keys[at]!, values[at]!, combine);
    }
  });
}

/** Collective. All locations' entries in key order: on `root`, or with none, everywhere. */
export async function gatherEntries<K extends Key, V>(team: Gang, own: ReadonlyMap<K, V>, root?: number) {
  const shares = await (root === undefined ? team.allGather([...own]) : team.gather([...own], { root }));
  // Without this, a location could change an entry that a slower one has not yet sent to the root.
  if (root !== undefined) await team.barrier();
  if (shares === undefined) return undefined;
  const entries = shares.flat().sort((a, b) => compareKeys(a[0], b[0]));
  if (!entries.some(([key]) => typeof key === "object")) return new Map(entries);
  const all = new KeyMap<K, V>();
  for (const [key, value] of entries) all.set(key, value);
  return all;
}

/** Made outside DMap, since a shard must not keep its map alive. */
export function forwarder<K extends Key, V>(handle: Handle<Shard<K, V>>, locations: number): Shard<K, V>["forward"] {
  return (key, ...value) =>
    Promise.all(Array.from({ length: locations - 1 }, (_, k) => handle.at(k + 1).put(key, ...value)));
}
