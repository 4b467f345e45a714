import { childrenOf } from "../../../actors/base/tree";
import type { Gang } from "../../../actors/gang/gang";
import type { Handle } from "../../../actors/gang/handle";
import { exchange } from "../../../actors/team/exchange";
import type { Team } from "../../../actors/team/team";
import { type Key, KeyMap, orderKeys } from "./keys";
import type { Shard } from "./shard";

type Parcel<K, V> = [keys: K[], values: V[]];

const concatenate = <Item>(a: Item[], b: Item[]) => a.concat(b);

/** Collective. Takes entries to their homes, which combine them in rank order. Without `homeOf`, all are home to all. */
export async function deliver<K extends Key, V>(
  team: Team,
  entries: Iterable<[K, V]>,
  homeOf: ((key: Key) => number) | undefined,
  shard: Shard<K, V>,
  combine: (earlier: V, later: V) => V,
): Promise<void> {
  const parcels = new Map<number, Parcel<K, V>>();
  for (const [key, value] of entries) {
    const home = homeOf?.(key) ?? 0;
    const parcel = parcels.get(home) ?? parcels.set(home, [[], []]).get(home)!;
    parcel[0].push(key);
    parcel[1].push(value);
  }
  const received = await (homeOf ? exchange(team, parcels) : team.agree([...parcels.values()], concatenate));
  for (const [keys, values] of received.values()) shard.merge(keys, values, combine);
}

/** Collective. All locations' entries in key order: on `root`, or with none, everywhere. */
export async function gatherEntries<K extends Key, V>(team: Team, own: ReadonlyMap<K, V>, root?: number) {
  const entries = await (root === undefined
    ? team.conclude([...own], concatenate)
    : team.gang.gather([...own], { root }).then((shares) => shares?.flat()));
  if (entries === undefined) return undefined;
  entries.sort((a, b) => orderKeys(a[0], b[0]));
  if (!entries.some(([key]) => typeof key === "object")) return new Map(entries);
  const all = new KeyMap<K, V>();
  for (const [key, value] of entries) all.set(key, value);
  return all;
}

/** Has writes go from rank 0 down the gang's tree. Made outside DMap, since a shard must not keep its map alive. */
export function linkReplicas<K extends Key, V>(gang: Gang, handle: Handle<Shard<K, V>>): void {
  const below = childrenOf(gang.rank, gang.size);
  if (below.length === 0) return;
  handle.local.forward = (key, ...value) => Promise.all(below.map((rank) => handle.at(rank).put(key, ...value)));
}
