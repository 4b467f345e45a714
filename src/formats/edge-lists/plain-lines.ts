import { LF } from "../text/line-ends";
import { parseNumber } from "../text/numbers";
import type { IntegerEdges } from "./integer-edges";

const SPACE = 32;
const TAB = 9;
const ZERO = 48;
/** An id with more digits may be past 2^53. */
const MOST_DIGITS = 15;

/**
 * The fast path of an edge list, with no rules of its own: it reads lines of two plain integers and perhaps a weight,
 * from the line at `from` on, and returns where the first other line starts. `third` says what may follow the integers:
 * anything, which is ignored; a weight; or a weight or nothing.
 */
export function readPlainLines(
  bytes: Buffer,
  from: number,
  third: "ignored" | "required" | "optional",
  edges: IntegerEdges,
): number {
  const [isIgnored, isRequired] = [third === "ignored", third === "required"];
  let at = from;
  while (at < bytes.length) {
    const line = at;
    let source = 0;
    let byte = bytes[at]!;
    for (; (byte - ZERO) >>> 0 < 10; byte = bytes[++at]!) source = 10 * source + (byte - ZERO);
    if (!isPlain(bytes, line, at) || !isBlank(byte)) return line;
    while (isBlank(byte)) byte = bytes[++at]!;

    const second = at;
    let target = 0;
    for (; (byte - ZERO) >>> 0 < 10; byte = bytes[++at]!) target = 10 * target + (byte - ZERO);
    if (!isPlain(bytes, second, at) || (byte !== LF && !isBlank(byte))) return line;
    while (isBlank(byte)) byte = bytes[++at]!;

    let weight = Number.NaN;
    if (byte !== LF && !isIgnored) {
      const start = at;
      while (byte !== LF && !isBlank(byte)) byte = bytes[++at]!;
      weight = parseNumber(bytes, start, at) ?? Number.NaN;
      if (!(Math.abs(weight) <= Number.MAX_SAFE_INTEGER)) return line;
    } else if (isRequired) return line;
    while (byte !== LF) byte = bytes[++at]!;
    edges.add(source, target, weight);
    at++;
  }
  return at;
}

const isBlank = (byte: number) => byte === SPACE || byte === TAB;

/** Whether the digits in `start..end` are an integer as `String` spells it. */
const isPlain = (bytes: Buffer, start: number, end: number) =>
  end === start + 1 || (end > start && end - start <= MOST_DIGITS && bytes[start] !== ZERO);
