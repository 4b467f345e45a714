import { Kind, kindOf } from "./kinds";

/**
 * Text that equal keys share, and no others: this is the equality of keys. As in a Map, `1`, `1n` and `"1"` differ,
 * NaN equals itself, and -0 is 0.
 */
export function spellKey(key: unknown, depth = 0): string {
  const kind = kindOf(key, depth);
  if (kind === Kind.String) return JSON.stringify(key);
  if (kind === Kind.BigInt) return `${key}n`;
  if (kind === Kind.Date) return `@${Number(key)}`;
  if (kind === Kind.Tuple) return `[${Array.from(key as unknown[], (part) => spellKey(part, depth + 1)).join()}]`;
  if (kind !== Kind.Record) return String(key);
  const field = (name: string) => JSON.stringify(name) + spellKey((key as Record<string, unknown>)[name], depth + 1);
  const names = Object.keys(key as object).sort();
  return `{${names.map(field).join()}}`;
}

/** A number from 0 up to 2^32 that equal keys share, on every machine. */
export function hashKey(key: unknown): number {
  let hash = 0x811c9dc5;
  if (typeof key === "number" && (key | 0) === key) hash = key | 0;
  else {
    const text = typeof key === "string" ? key : spellKey(key);
    for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  }
  return remix(hash, 0) >>> 0;
}

/** Spreads every bit of `hash` over all 32. Each `salt` gives an unrelated result. */
export function remix(hash: number, salt: number): number {
  let mixed = (hash + Math.imul(salt + 1, 0x9e3779b9)) | 0;
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x21f0aaad);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
  return mixed ^ (mixed >>> 15);
}
