import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { registerClass } from "../../../actors/wire/classes";
import { remix } from "../../kernels/hash";

/** Keys compare by value, tuples too. As in a Map, `1`, `1n` and `"1"` differ, NaN equals itself and -0 is 0. */
export type Key = string | number | bigint | boolean | readonly Key[];

/** The kinds of key, in the order that they sort in. Numbers and bigints sort together. */
const KIND_ORDER: Record<string, number> = { boolean: 0, number: 1, bigint: 1, string: 2, object: 3 };

export function checkKey<K extends Key>(key: K): K {
  const kind = typeof key;
  if (kind === "string" || kind === "number" || kind === "bigint" || kind === "boolean") return key;
  if (Array.isArray(key)) return Array.from(key, checkKey) as Key as K;
  throw new ArgumentError(`a key must be a string, number, bigint, boolean or an array of keys; got ${show(key)}`);
}

/** Text that equal keys share, and no others. */
function spell(key: Key): string {
  if (typeof key === "object") return `[${key.map(spell).join()}]`;
  return typeof key === "string" ? JSON.stringify(key) : typeof key === "bigint" ? `${key}n` : String(key);
}

/** A number from 0 up to 2^32, equal on every machine. */
export function hashKey(key: Key): number {
  let hash = 0x811c9dc5;
  if (typeof key === "number" && (key | 0) === key) hash = key | 0;
  else {
    const text = typeof key === "string" ? key : spell(key);
    for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  }
  return remix(hash, 0) >>> 0;
}

/** A total order: by kind, then by value. Strings go by code unit, tuples by their first difference, NaN last. */
export function compareKeys(a: Key, b: Key): number {
  const byKind = KIND_ORDER[typeof a]! - KIND_ORDER[typeof b]!;
  if (byKind !== 0) return byKind;
  if (typeof a !== "object" || typeof b !== "object") {
    return a < b ? -1 : a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  }
  for (let at = 0; at < a.length && at < b.length; at++) {
    const order = compareKeys(a[at]!, b[at]!);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

/** How many of the ascending `keys` come before `key`, or with `orEqual`, not after it. */
export function countBefore(keys: readonly Key[], key: Key, orEqual = false): number {
  let low = 0;
  let high = keys.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    const order = compareKeys(keys[middle]!, key);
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
    const spelling = spell(key);
    if (!this.#tuples.has(spelling)) this.#tuples.set(spelling, key);
    return super.set(this.#tuples.get(spelling)!, value);
  }

  override delete(key: K): boolean {
    const found = super.delete(this.#canonical(key));
    if (typeof key === "object") this.#tuples.delete(spell(key));
    return found;
  }

  override clear(): void {
    super.clear();
    this.#tuples.clear();
  }

  /** Stores `value`, or if the key is there, `combine(its value, value)`. */
  merge(key: K, value: V, combine: (earlier: V, later: V) => V): void {
    const earlier = this.get(key);
    this.set(key, earlier === undefined && !this.has(key) ? value : combine(earlier as V, value));
  }

  #canonical(key: K): K {
    return typeof key === "object" ? (this.#tuples.get(spell(key)) ?? key) : key;
  }
}

// A gathered map is often a program's result, which travels to the process that started it.
registerClass<KeyMap<Key, unknown>, [Key, unknown][]>(KeyMap, {
  name: "paragang.KeyMap",
  encode: (map) => [...map],
  decode: (entries) => entries.reduce((map, [key, value]) => map.set(key, value), new KeyMap<Key, unknown>()),
});
