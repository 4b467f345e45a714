import { show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { FormatError } from "./errors";
import type { TextInput } from "./text/open-text";

/** Local. This location's values, one a line, in batches. Blank lines are passed over. */
export function* readJsonLines(input: TextInput): Generator<unknown[]> {
  for (const block of input.blocks()) {
    const lines = block.lines();
    const values: unknown[] = [];
    let index = 0;
    try {
      for (; index < lines.length; index++) {
        if (lines[index]!.trim() !== "") values.push(parseLine(lines[index]!));
      }
    } catch (error) {
      const spansLines = /[[{]\s*$/.test(lines[index]!);
      const cause = spansLines ? "JSON Lines has each value on a line of its own" : (error as Error).message;
      const reason = `the line is not one JSON value (${cause})`;
      throw new FormatError(block.file.path, block.lineAt(0) + index, reason);
    }
    if (values.length > 0) yield values;
  }
}

/** A reviver is several times slower, so only lines with sixteen digits in a row before any point get one. */
function parseLine(line: string): unknown {
  return /(?:^|[^\d.])\d{16}/.test(line) ? JSON.parse(line, keepLongIntegers) : JSON.parse(line);
}

/** An integer that a number would change, as it would a 64-bit id, becomes a bigint. */
function keepLongIntegers(_key: string, value: unknown, context?: { source?: string }): unknown {
  const source = typeof value === "number" ? context?.source : undefined;
  return source !== undefined && /^-?\d{16,}$/.test(source) && String(value) !== source ? BigInt(source) : value;
}

/** Local. A value's line, LF included, as `JSON.stringify` writes it, and bigints as digits. A loss is refused. */
export function formatJsonLine(value: unknown): string {
  let text = stringifyPlain(value);
  try {
    text ??= JSON.stringify(value, keepOrRefuse);
  } catch (error) {
    throw new ArgumentError(`cannot write ${show(value)} as JSON: ${(error as Error).message}`);
  }
  if (text === undefined) throw new ArgumentError(`cannot write ${show(value)} as JSON`);
  return `${text}\n`;
}

/** A replacer is several times slower, so it is left for values that fail without one or show a trace of a loss. */
function stringifyPlain(value: unknown): string | undefined {
  try {
    const text = JSON.stringify(value);
    return text.includes("null") || text.includes("{}") ? undefined : text;
  } catch {
    return undefined;
  }
}

function keepOrRefuse(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return (JSON as JSON & { rawJSON(text: string): unknown }).rawJSON(String(value));
  const lost = value instanceof Map || value instanceof Set || (typeof value === "number" && !Number.isFinite(value));
  if (lost) throw new Error(`JSON has no form for ${show(value)}; convert it first`);
  return value;
}
