import { className } from "./methods";

/*
 * Members match their objects by the order of registration. A mark sums up one registration in 31 bits, and travels
 * with each call, so that the target can tell when the same place in that order holds something else there.
 * Its parts: what was registered, on which line, and after how many collectives.
 */

const WHAT = 0x7ffe0000;
const WHERE = 0x0001fff0;
const WHEN = 0x0000000f;

/** A call with this mark is not checked. */
export const UNMARKED = 0;

/** `register` and `define` call this themselves, so that the third frame of the stack is their caller's. */
export function markOf(registered: object, collectives: number): number {
  const frame = String(new Error().stack).split("\n", 4)[3] ?? "";
  // Only the file's own name counts, as hosts may keep the program in different folders.
  const line = frame.slice(frame.lastIndexOf("/"));
  const { crc32 } = Bun.hash;
  return (crc32(kindOf(registered)) & WHAT) | (crc32(line) & WHERE) | (collectives & WHEN) || 1;
}

function kindOf(registered: object): string {
  if (typeof registered === "function") return registered.name || String(registered);
  if (Object.getPrototypeOf(registered) !== Object.prototype) return className(registered);
  const fields = Object.entries(Object.getOwnPropertyDescriptors(registered));
  return fields.flatMap(([name, { value }]) => (typeof value === "function" ? [name] : [])).join();
}

/** Equal for the same thing registered on the same line. */
export function originOf(mark: number): number {
  return mark & (WHAT | WHERE);
}

/**
 * Judges two marks of one epoch. Members may register different things on purpose, as a server and its clients do, so
 * a difference alone proves nothing. It does if the caller's registration `isElsewhere` in the target's order, or if
 * the two have nothing at all in common.
 */
export function compareMarks(some: number, other: number, isElsewhere: () => boolean): "sound" | "odd" | "wrong" {
  if (some === UNMARKED || other === UNMARKED || originOf(some) === originOf(other)) return "sound";
  const differ = (part: number) => ((some ^ other) & part) !== 0;
  if (isElsewhere()) return "wrong";
  if (!differ(WHAT) || !differ(WHERE)) return "sound";
  return differ(WHEN) ? "wrong" : "odd";
}
