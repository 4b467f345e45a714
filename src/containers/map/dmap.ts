import { checkFunction, checkInteger, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError, CollectiveMismatchError, DisposedError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Handle } from "../../../actors/gang/handle";
import { definedKey, isDefined, release, releaseWhenCollected } from "../../../actors/gang/internals";
import { type Side, type Team, together } from "../../../actors/team/team";
import { checkGang } from "../core/create";
import { copyElement } from "../core/part";
import type { RootOptions } from "../core/typing";
import { type Homes, homesBetween, homesFor, type KeyRange, type MapDistribution, ranksBetween } from "./homes";
import { checkKey, type Key, KeyMap, orderKeys } from "./keys";
import { deliver, gatherEntries, linkReplicas } from "./parcels";
import { Shard } from "./shard";

export interface MapOptions<K, V> {
  /** Which location is home to which keys. Default `"hash"`. */
  readonly distribution?: MapDistribution<K>;
  /** Joins an update to a key's value, and updates to each other. Must be associative. Default: the later wins. */
  readonly combine?: (earlier: V, later: V) => V;
}

const laterWins = <V>(_earlier: V, later: V) => later;

/** For the layers above. Collective, and flushes first. Every entry is in one location's share. */
export let withShare: <K extends Key, V, Result>(
  map: DMap<K, V>,
  call: string,
  body: (team: Team, entries: ReadonlyMap<K, V>) => Promise<Result>,
) => Promise<Result>;

/** For the layers above: whether the map was made with a `combine` function. */
export let hasOwnCombine: <K extends Key, V>(map: DMap<K, V>) => boolean;

/**
 * A map whose entries are spread over a gang, each at its key's home location. Keys and values are copied in and out.
 * Every location makes it, in the same order. Collective calls flush first, and see all one-sided calls awaited before.
 */
export class DMap<K extends Key, V> implements Disposable {
  readonly gang: Gang;
  readonly distribution: MapDistribution<K>;
  readonly #homes: Homes;
  readonly #replicated: boolean;
  readonly #combine: (earlier: V, later: V) => V;
  readonly #handle: Handle<Shard<K, V>>;
  #updates = new KeyMap<K, V>();
  /** Settles when the latest collective call has. Unset while there is none in flight. */
  #busy: Promise<unknown> | undefined;
  #disposed = false;

  static {
    withShare = (map, call, body) => map.#afterFlush(call, (team) => body(team, map.#share()));
    hasOwnCombine = (map) => map.#combine !== laterWins;
  }

  private constructor(gang: Gang, options: MapOptions<K, V>) {
    const { distribution = "hash", combine = laterWins } = options;
    checkFunction("DMap.empty: combine", combine);
    this.gang = gang;
    this.distribution = distribution;
    this.#homes = homesFor(distribution, gang.rank, gang.size);
    this.#replicated = distribution === "replicated";
    this.#combine = combine;
    this.#handle = gang.register(new Shard<K, V>());
    if (this.#replicated) linkReplicas(gang, this.#handle);
    releaseWhenCollected(this, this.#handle);
  }

  /** A map with no entries, as in `DMap.empty<string, number>(gang)`. Sends nothing. */
  static empty<K extends Key, V>(gang: Gang, options: MapOptions<K, V> = {}): DMap<K, V> {
    checkOptions("DMap.empty", options, ["distribution", "combine"]);
    return new DMap(checkGang("DMap.empty", gang), options);
  }

  /** Local. The entries whose home this location is. */
  get local(): ReadonlyMap<K, V> {
    return this.#live().local.entries;
  }

  /** Local. The rank that holds the key, or would; this location's own if the map is replicated. */
  homeOf(key: K): number {
    return this.#homes.homeOf(checkKey(key));
  }

  /** Local. The range of keys that `key` is placed with. Needs a distribution by range. */
  rangeOf(key: K): KeyRange<K> {
    return this.#byRange("rangeOf").rangeOf!(checkKey(key)) as KeyRange<K>;
  }

  /** Local. The keys from `from` up to `to`, cut wherever their home changes. Needs a distribution by range. */
  homesOf(from?: K, to?: K): KeyRange<K>[] {
    return homesBetween(this.#byRange("homesOf"), checkBound(from), checkBound(to)) as KeyRange<K>[];
  }

  /** One-sided. One round trip. */
  async get(key: K): Promise<V | undefined> {
    return (await this.#live().at(this.homeOf(key)).getAll([key]))[0];
  }

  /** One-sided. The values of many keys, in their order, for one round trip to each home. */
  async getAll(keys: Iterable<K>): Promise<(V | undefined)[]> {
    const handle = this.#live();
    const all = [...keys];
    const values = new Array<V | undefined>(all.length);
    const places = Map.groupBy(all.keys(), (at) => this.homeOf(all[at]!));
    const lookUp = async ([home, asked]: [number, number[]]) => {
      const found = await handle.at(home).getAll(asked.map((at) => all[at]!));
      for (const [k, at] of asked.entries()) values[at] = found[k];
    };
    await Promise.all([...places].map(lookUp));
    return values;
  }

  /** One-sided. */
  async has(key: K): Promise<boolean> {
    return this.#live().at(this.homeOf(key)).has(key);
  }

  /** One-sided. The entries from `from` up to but not including `to`, in key order. Asks only their homes. */
  async range(from?: K, to?: K): Promise<[K, V][]> {
    const handle = this.#live();
    const { rank, size } = this.gang;
    const ranks = this.#replicated ? [rank] : ranksBetween(this.#homes, checkBound(from), checkBound(to), size);
    const parts = await Promise.all(ranks.map((home) => handle.at(home).range(from, to)));
    return parts.flat().sort((a, b) => orderKeys(a[0], b[0]));
  }

  /** One-sided. Resolves once the home, or every replica, holds the value. */
  async set(key: K, value: V): Promise<void> {
    await this.#writerOf(key).put(key, value);
  }

  /** One-sided. Resolves to whether the key was there. */
  async delete(key: K): Promise<boolean> {
    return this.#writerOf(key).put(key);
  }

  /**
   * One-sided. Replaces a value by `change(value, ...args)` in one step at its home, and resolves to the new value.
   * `change` comes from `gang.define`, and gets `undefined` for a missing key. If it returns nothing, the value stays.
   */
  async apply<Args extends unknown[]>(
    key: K,
    change: (value: V | undefined, ...args: Args) => V | undefined,
    ...args: Args
  ): Promise<V | undefined> {
    if (isDefined(change)) return (await this.#writerOf(key).apply(key, change as never, args)) as V | undefined;
    throw new ArgumentError(
      `apply: the function runs at the key's home, so it must come from gang.define; got ${show(change)}`,
    );
  }

  /** Local. Queues `value` to be combined into the key's at the next flush. Updates of one key are joined here first. */
  update(key: K, value: V): void {
    this.#live();
    const own = checkKey(key);
    if (this.#homes.limit !== undefined) this.#homes.homeOf(own);
    this.#updates.merge(own, copyElement(value), this.#combine);
  }

  /** Collective. Delivers all queued updates in one exchange. A home combines them in rank order. */
  flush(): Promise<void> {
    return this.#afterFlush("flush", () => {});
  }

  /** Collective. The number of entries. */
  size(): Promise<number> {
    return this.#afterFlush("size", (team) => team.conclude(this.#share().size, (a, b) => a + b));
  }

  /** Collective. All entries in key order, on every location. The Map finds tuple keys by value. */
  allGather(): Promise<Map<K, V>> {
    return this.#afterFlush("allGather", async (team) => (await gatherEntries(team, this.#share()))!);
  }

  /** Collective. As `allGather` on the root, and `undefined` elsewhere. */
  async gather(options?: RootOptions): Promise<Map<K, V> | undefined> {
    checkOptions("gather", options, ["root"]);
    const root = checkInteger("gather: root", options?.root ?? 0, 0, this.gang.size - 1);
    return this.#afterFlush(`gather to rank ${root}`, (team) => gatherEntries(team, this.#share(), root));
  }

  /** Collective. A copy with other homes. */
  async redistribute(distribution: MapDistribution<K>): Promise<DMap<K, V>> {
    const copy = new DMap<K, V>(this.gang, { distribution, combine: this.#combine });
    try {
      const call = `redistribute (${copy.#homes.signature})`;
      await this.#afterFlush(call, (team) => copy.#deliver(team, copyEntries(this.#share())));
      return copy;
    } catch (error) {
      copy.dispose();
      throw error;
    }
  }

  /** Collective. Removes all entries. */
  clear(): Promise<void> {
    return this.#afterFlush("clear", () => this.#handle.local[Symbol.dispose]());
  }

  /** Frees the entries once every location has called it, and calls in flight have ended. May be called twice. */
  dispose(): void {
    if (this.#disposed) return;
    this.#disposed = true;
    this.#updates.clear();
    if (this.#busy === undefined) release(this.#handle);
    else void this.#busy.then(() => release(this.#handle));
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #live(): Handle<Shard<K, V>> {
    if (this.#disposed) throw new DisposedError("this DMap was used after dispose()");
    return this.#handle;
  }

  /** Rank 0 orders the writes to a replicated map, so that all replicas end alike. */
  #writerOf(key: K) {
    const home = this.homeOf(key);
    return this.#live().at(this.#replicated ? 0 : home);
  }

  #byRange(call: string): Homes {
    if (this.#homes.rangeOf !== undefined) return this.#homes;
    throw new ArgumentError(`${call}: the distribution "${this.#homes.signature}" does not place keys by range`);
  }

  /** Every entry is in one location's share. */
  #share(): ReadonlyMap<K, V> {
    return this.#replicated && this.gang.rank > 0 ? new Map() : this.#handle.local.entries;
  }

  #deliver(team: Team, entries: Iterable<[K, V]>): Promise<void> {
    return deliver(team, entries, this.#replicated ? undefined : this.#homes.homeOf, this.#handle.local, this.#combine);
  }

  /** Calls in flight take turns, so that each sees the updates of those before it. */
  #afterFlush<Result>(call: string, body: (team: Team) => Result | Promise<Result>): Promise<Result> {
    const [updates, earlier] = [this.#updates, this.#busy];
    this.#updates = new KeyMap();
    const result = together(this.gang, `${call} on a DMap (${this.#homes.signature})`, async (team) => {
      team.alike(definedKey(this.#live()), differentMaps(call));
      if (earlier !== undefined) await earlier;
      if (await team.agree(updates.size > 0, (some, other) => some || other)) await this.#deliver(team, updates);
      return body(team);
    });
    const rest = () => {
      if (this.#busy === busy) this.#busy = undefined;
    };
    const busy = result.then(rest, rest);
    this.#busy = busy;
    // A promise of the caller's own, so that a failure that nobody awaits is still reported.
    return result.then((value) => value);
  }
}

function differentMaps(call: string) {
  return (a: Side<string>, b: Side<string>) =>
    new CollectiveMismatchError(`ranks ${a.rank} and ${b.rank} call ${call}, but on different DMaps`);
}

/** Sending copies values, but those that stay on this location are not sent, so they are copied here. */
function* copyEntries<K extends Key, V>(entries: ReadonlyMap<K, V>): Generator<[K, V]> {
  for (const [key, value] of entries) yield [copyElement(key), copyElement(value)];
}

function checkBound(key: Key | undefined): Key | undefined {
  return key === undefined ? undefined : checkKey(key);
}
