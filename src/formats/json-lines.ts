import { checkFlag, show } from "../../actors/base/checks";
import { ArgumentError, LimitError } from "../../actors/base/errors";
import type { Gang } from "../../actors/gang/gang";
import { together } from "../../actors/team/team";
import { FormatError } from "./errors";
import type { Paths } from "./list-files";
import { extensionOf } from "./sources/packing";
import { shareFiles } from "./sources/share-files";
import { readUncheckedBlocks, type TextBlock } from "./text/blocks";
import { LF } from "./text/line-ends";
import { isChangedInteger } from "./text/numbers";
import { divideText, type TextInput } from "./text/open-text";
import {
  checkTextOptions,
  describeFile,
  TEXT_OPTIONS,
  type TextFile,
  type TextOptions,
  wholeFile,
} from "./text/text-file";
import { warnOnce } from "./warn";

export interface JsonLinesOptions extends TextOptions {
  /** `true`: each file is one JSON array, and its items are the values. One location reads a whole file. */
  array?: boolean | undefined;
}

export const JSON_LINES_OPTIONS = [...TEXT_OPTIONS, "array"] as const;

/** Local. Checks the values of the options, so that a lazy reader can refuse them at its call. */
export function checkJsonLinesOptions(options: JsonLinesOptions): void {
  checkTextOptions(options);
  checkFlag("array", options.array);
}

const AS_ARRAY = "if the file is one JSON array, give array: true to read its items";

/** Collective. Text with one value a line. Rejects on every location alike. */
export function openJsonLines(gang: Gang, paths: Paths, options: JsonLinesOptions = {}): Promise<TextInput> {
  return together(gang, "opening JSON Lines", async (team) => {
    const asLines = options.array ? ("json-array" as const) : undefined;
    const files = await shareFiles(team, paths, (file) => ({ ...describeFile(file, options), asLines }));
    if (team.rank === 0 && options.array === undefined && files.length > 0 && files.every(isOneArrayOfRecords)) {
      const { path } = files[0]!;
      const reason = `the only line is an array of records; ${AS_ARRAY}, or array: false to read it as one value`;
      if (files.length === 1 && extensionOf(path) === "json") throw new FormatError(path, 1, reason);
      warnOnce(gang, `${path}: ${reason}`);
    }
    return divideText(team, files);
  });
}

function isOneArrayOfRecords(file: TextFile): boolean {
  try {
    const [block] = readUncheckedBlocks(wholeFile(file));
    if (block === undefined || !/^\s*\[\s*\{/.test(block.bytes.toString("latin1", 0, 64))) return false;
    let lines = 0;
    for (const each of readUncheckedBlocks(wholeFile(file))) {
      lines += each.lines().filter((line) => line.trim() !== "").length;
      if (lines > 1) return false;
    }
    return true;
  } catch (error) {
    throw error instanceof LimitError ? new LimitError(`${error.message}, or ${AS_ARRAY}`) : error;
  }
}

/** Local. This location's values, one a line, in batches. Blank lines are passed over. */
export function* readJsonLines(input: TextInput): Generator<unknown[]> {
  for (const block of input.blocks()) {
    const lines = block.lines();
    const values: unknown[] = [];
    let index = 0;
    try {
      for (; index < lines.length; index++) {
        if (lines[index]!.trim() !== "") values.push(parseJsonLine(lines[index]!));
      }
    } catch (error) {
      throw malformedLine(block, index, error);
    }
    if (values.length > 0) yield values;
  }
}

/** The error for line `index` of a block, on which `parseJsonLine` threw `error`. */
export function malformedLine(block: TextBlock, index: number, error: unknown): FormatError {
  let start = 0;
  for (let passed = 0; passed < index; passed++) start = block.bytes.indexOf(LF, start) + 1;
  const line = block.lines()[index]!;
  const { message } = error as Error;
  if (block.file.asLines) return block.errorAt(start + line.search(/\S/), `the item is not a JSON value (${message})`);
  const cause = /[[{]\s*$/.test(line) ? "JSON Lines has each value on a line of its own" : message;
  const way = /^\s*\[/.test(line) ? `; ${AS_ARRAY}` : "";
  return block.errorAt(start, `the line is not one JSON value (${cause})${way}`);
}

/** Stands for NaN while a line is parsed, and is told from other zeros by its spelling. */
const NAN_LITERAL = "-0.0e-0000314";
const STRING_OR_WORD = /"(?:[^"\\]|\\.)*"|\b(?:NaN|Infinity)\b/g;

/** As `JSON.parse`, but an integer past 2^53 is a bigint, and NaN and Infinity are taken as Python writes them. */
export function parseJsonLine(line: string): unknown {
  try {
    // A reviver is several times slower, so only lines with sixteen digits in a row before any point get one.
    return /(?:^|[^\d.])\d{16}/.test(line) ? JSON.parse(line, revive) : JSON.parse(line);
  } catch (error) {
    const spelt = line.replace(STRING_OR_WORD, (word) =>
      word[0] === '"' ? word : word === "NaN" ? NAN_LITERAL : "1e999",
    );
    if (spelt === line) throw error;
    return JSON.parse(spelt, revive);
  }
}

function revive(_key: string, value: unknown, context?: { source?: string }): unknown {
  if (typeof value !== "number") return value;
  const source = context!.source!;
  if (source === NAN_LITERAL) return Number.NaN;
  const isLong =
    Math.abs(value) > Number.MAX_SAFE_INTEGER && (/^-?\d+$/.test(source) || isChangedInteger(source, value));
  return isLong ? BigInt(source.split(".")[0]!) : value;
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
    return text.includes("null") || text.includes("{}") || /(?:^|[^\d."])\d{16}/.test(text) ? undefined : text;
  } catch {
    return undefined;
  }
}

function keepOrRefuse(_key: string, value: unknown): unknown {
  const { rawJSON } = JSON as JSON & { rawJSON(text: string): unknown };
  if (typeof value === "bigint") return rawJSON(String(value));
  const lost = value instanceof Map || value instanceof Set || (typeof value === "number" && !Number.isFinite(value));
  if (lost) throw new Error(`JSON has no form for ${show(value)}; convert it first`);
  // As digits alone, it would read back as a bigint.
  return typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER
    ? rawJSON(value.toExponential())
    : value;
}
