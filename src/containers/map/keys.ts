import { checkNotPromise, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { compareKeys } from "../../../actors/keys/compare";
import { spellKey } from "../../../actors/keys/hash";
import { kindOf } from "../../../actors/keys/kinds";
import { registerClass } from "../../../actors/wire/classes";

/** Keys compare by value, tuples too. As in a Map, `1`, `1n` and `"1"` differ, NaN equals itself and -0 is 0. */
export type Key = string | number | bigint | boolean | readonly Key[];

export function checkKey<K extends Key>(key: K, depth = 0): K {
  const kind = typeof key;
  if (kind === "string" || kind === "number" || kind === "bigint" || kind === "boolean") return key;
  if (Array.isArray(key)) {
    // This refuses an array that contains itself.
    kindOf(key, depth);
    return Array.from(key, (part) => checkKey(part, depth + 1)) as Key as K;
  }
  throw new ArgumentError(`a key must be a string, number, bigint, boolean or an array of keys; got ${show(key)}`);
}

/** `compareKeys`, but keys that tie there without being equal, such as `1` and `1n`, get an order too. */
export function orderKeys(a: Key, b: Key): number {
  return compareKeys(a, b) || (a === b ? 0 : compareKeys(spellKey(a), spellKey(b)));
}

/** How many of the ascending `keys` come before `key`, or with `orEqual`, not after it. */
export function countBefore(
  keys: readonly Key[],
  key: Key,
  orEqual = false,
  compare: (a: Key, b: Key) => number = compareKeys,
): number {
  let low = 0;
  let high = keys.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    const order = compare(keys[middle]!, key);
    if (order < 0 || (orEqual && order === 0)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A Map in which equal tuples are one key. */
export class KeyMap<K extends Key, V> extends Map<K, V> {
  /** The one array that stands for each tuple in the map. */
  readonly #tuples = new Map<string, K>();

  override get(key: K): V | undefined {
    return super.get(this.#canonical(key));
  }

  override has(key: K): boolean {
    return super.has(this.#canonical(key));
  }

  override set(key: K, value: V): this {
    if (typeof key !== "object") return super.set(key, value);
    const spelling = spellKey(key);
    if (!this.#tuples.has(spelling)) this.#tuples.set(spelling, key);
    return super.set(this.#tuples.get(spelling)!, value);
  }

  override delete(key: K): boolean {
    const found = super.delete(this.#canonical(key));
    if (typeof key === "object") this.#tuples.delete(spellKey(key));
    return found;
  }

  override clear(): void {
    super.clear();
    this.#tuples.clear();
  }

  /** Stores `value`, or if the key is there, `combine(its value, value)`. */
  merge(key: K, value: V, combine: (earlier: V, later: V) => V): void {
    const earlier = this.get(key);
    const isNew = earlier === undefined && !this.has(key);
    this.set(key, isNew ? value : checkNotPromise("DMap: combine", combine(earlier as V, value)));
  }

  #canonical(key: K): K {
    return typeof key === "object" ? (this.#tuples.get(spellKey(key)) ?? key) : key;
  }
}

// A gathered map is often a program's result, which travels to the process that started it.
registerClass<KeyMap<Key, unknown>, [Key, unknown][]>(KeyMap, {
  name: "paragang.KeyMap",
  encode: (map) => [...map],
  decode: (entries) => entries.reduce((map, [key, value]) => map.set(key, value), new KeyMap<Key, unknown>()),
});
