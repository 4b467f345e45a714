import { checkNotPromise } from "../../../actors/base/checks";
import { copyElement } from "../core/part";
import { type Key, KeyMap } from "./keys";
import { SortedKeys } from "./sorted-keys";

type Change<V> = (value: V | undefined, ...args: never[]) => V | undefined;

/** One location's entries of a DMap, and the object that other locations' requests name. */
export class Shard<K extends Key, V> {
  readonly entries = new KeyMap<K, V>();
  /** The keys in order, kept from the first range lookup on. */
  #sorted: SortedKeys<K> | undefined;
  /** In a replicated map: gives the replicas under this one the key's value, or with none, removes the key. */
  forward: ((key: K, ...value: V[]) => Promise<unknown>) | undefined;

  getAll(keys: K[]): (V | undefined)[] {
    return keys.map((key) => copyElement(this.entries.get(key)));
  }

  has(key: K): boolean {
    return this.entries.has(key);
  }

  /** Sets the key, or with no value, removes it. Returns whether it was there. */
  put(key: K, ...value: V[]): boolean | Promise<boolean> {
    const found = this.entries.has(key);
    if (value.length > 0) this.entries.set(key, value[0] as V);
    else this.entries.delete(key);
    if (!found && value.length > 0) this.#sorted?.add(key);
    if (found && value.length === 0) this.#sorted?.delete(key);
    return this.forward?.(key, ...value).then(() => found) ?? found;
  }

  async apply(key: K, change: Change<V>, args: unknown[]): Promise<V | undefined> {
    const present = this.entries.get(key);
    const changed = checkNotPromise("apply: the function", change(present, ...(args as never[])));
    const value = changed === undefined ? present : changed;
    const result = copyElement(value);
    if (value !== undefined) await this.put(key, value);
    return result;
  }

  range(from: K | undefined, to: K | undefined): [K, V][] {
    this.#sorted ??= new SortedKeys(this.entries.keys());
    return this.#sorted.between(from, to).map((key) => [copyElement(key), copyElement(this.entries.get(key) as V)]);
  }

  /** Combines each value into its key's. */
  merge(keys: readonly K[], values: readonly V[], combine: (earlier: V, later: V) => V): void {
    const { entries } = this;
    // So many keys are quicker to sort afresh, and no range may be asked for again.
    if (keys.length > entries.size) this.#sorted = undefined;
    for (let at = 0; at < keys.length; at++) {
      const before = entries.size;
      entries.merge(keys[at]!, values[at]!, combine);
      if (entries.size > before) this.#sorted?.add(keys[at]!);
    }
  }

  [Symbol.dispose](): void {
    this.#sorted = undefined;
    this.entries.clear();
  }
}
