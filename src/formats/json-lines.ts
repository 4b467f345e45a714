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
        if (lines[index]!.trim() !== "") values.push(JSON.parse(lines[index]!));
      }
    } catch (error) {
      const reason = `the line is not one JSON value (${(error as Error).message})`;
      throw new FormatError(block.file.path, block.lineAt(0) + index, reason);
    }
    if (values.length > 0) yield values;
  }
}

/** Local. A value's line, LF included, as `JSON.stringify` writes it. What that would drop or empty is refused. */
export function formatJsonLine(value: unknown): string {
  let text: string | undefined;
  try {
    text = JSON.stringify(value);
    // A replacer is several times slower, so only lines that show a trace of a loss get one.
    if (text?.includes("null") || text?.includes("{}")) JSON.stringify(value, refuseLoss);
  } catch (error) {
    throw new ArgumentError(`cannot write ${show(value)} as JSON: ${(error as Error).message}`);
  }
  if (text === undefined) throw new ArgumentError(`cannot write ${show(value)} as JSON`);
  return `${text}\n`;
}

function refuseLoss(_key: string, value: unknown): unknown {
  const lost = value instanceof Map || value instanceof Set || (typeof value === "number" && !Number.isFinite(value));
  if (lost) throw new Error(`JSON has no form for ${show(value)}; convert it first`);
  return value;
}
