import { compareKeys } from "../../../actors/keys/compare";
import { copyElement } from "../core/part";
import { countBefore, type Key, KeyMap } from "./keys";

type Change<V> = (value: V | undefined, ...args: never[]) => V | undefined;

/** One location's entries of a DMap, and the object that other locations' requests name. */
export class Shard<K extends Key, V> {
  readonly entries = new KeyMap<K, V>();
  /** The keys in order, kept from the first range lookup until a key comes or goes. */
  #sorted: K[] | undefined;
  /** On rank 0 of a replicated map: gives every other replica the key's value, or with none, removes the key. */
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
    if (found !== value.length > 0) this.#sorted = undefined;
    return this.forward?.(key, ...value).then(() => found) ?? found;
  }

  async apply(key: K, change: Change<V>, args: unknown[]): Promise<V | undefined> {
    const present = this.entries.get(key);
    const changed = change(present, ...(args as never[]));
    const value = changed === undefined ? present : changed;
    const result = copyElement(value);
    if (value !== undefined) await this.put(key, value);
    return result;
  }

  range(from: K | undefined, to: K | undefined): [K, V][] {
    this.#sorted ??= [...this.entries.keys()].sort(compareKeys);
    const start = from === undefined ? 0 : countBefore(this.#sorted, from);
    const end = to === undefined ? this.#sorted.length : countBefore(this.#sorted, to);
    return this.#sorted.slice(start, end).map((key) => [copyElement(key), copyElement(this.entries.get(key) as V)]);
  }

  /** The entries, for changes in bulk. */
  edit(): KeyMap<K, V> {
    this.#sorted = undefined;
    return this.entries;
  }

  [Symbol.dispose](): void {
    this.edit().clear();
  }
}
