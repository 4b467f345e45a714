import { show } from "../../../../actors/base/checks";
import { listNames } from "../../csv/dialects";
import { type FormatError, quote } from "../../errors";
import { malformedLine, parseJsonLine } from "../../json-lines";
import type { TextBlock } from "../../text/blocks";
import type { TextInput } from "../../text/open-text";
import { type Batch, columnBlock } from "../block";
import { DATE_FORMS, parseIsoDate, parseText } from "./cells";
import { blankOf, type Column, columnBatch, lacksValue } from "./schema";

type Fields = Record<string, unknown>;

/** Local. This location's records, as batches of the given columns. */
export function readJsonColumns(input: TextInput, columns: readonly Column[]): Iterable<Batch> {
  const names = columns.map(({ name }) => name);
  return input.blocks().map((block) => {
    const values = columns.map((): unknown[] => []);
    for (const [index, record] of recordsOf(block)) {
      for (let i = 0; i < columns.length; i++) {
        const column = columns[i]!;
        const given = Object.hasOwn(record, column.name) ? record[column.name] : null;
        const value = given === null ? blankOf(column) : convert(column, given);
        if (value === undefined) throw errorAt(block, index, misfit(column, given, record));
        values[i]!.push(value);
      }
    }
    return columnBlock(
      values[0]!.length,
      names,
      columns.map((column, i) => columnBatch(column, values[i]!)),
    );
  });
}

/** Local. Those of `names` that none of this location's records has. It reads only until it has met them all. */
export function unmetFields(input: TextInput, names: readonly string[]): { unmet: string[]; example?: string[] } {
  let unmet = [...names];
  let example: string[] | undefined;
  for (const block of input.blocks()) {
    for (const [, record] of recordsOf(block)) {
      example ??= Object.keys(record);
      unmet = unmet.filter((name) => !Object.hasOwn(record, name));
      if (unmet.length === 0) return { unmet, example };
    }
  }
  return example ? { unmet, example } : { unmet };
}

function* recordsOf(block: TextBlock): Generator<[index: number, record: Fields]> {
  for (const [index, line] of block.lines().entries()) {
    if (line.trim() === "") continue;
    let value: unknown;
    try {
      value = parseJsonLine(line);
    } catch (error) {
      throw malformedLine(block, index, error);
    }
    if (typeof value === "object" && value !== null && !Array.isArray(value)) yield [index, value as Fields];
    else throw errorAt(block, index, `with a schema, every value must be a record; got ${show(value)}`);
  }
}

function errorAt(block: TextBlock, index: number, reason: string): FormatError {
  let start = 0;
  for (let passed = 0; passed < index; passed++) start = block.bytes.indexOf("\n", start) + 1;
  return block.errorAt(start + Math.max(0, block.lines()[index]!.search(/\S/)), reason);
}

/** Undefined if the value is not of the column's kind, or would change. */
function convert({ kind }: Column, value: unknown): unknown {
  if (kind === "date") {
    const time = typeof value === "string" ? parseText(parseIsoDate, value) : Number.NaN;
    return Number.isNaN(time) ? undefined : new Date(time);
  }
  if (kind === "bigint" && typeof value !== "bigint") {
    // Many writers put 64-bit ids in strings.
    const isInteger = typeof value === "string" ? /^-?\d+$/.test(value) : Number.isSafeInteger(value);
    return isInteger ? BigInt(value as string) : undefined;
  }
  if (kind === "number" && typeof value === "bigint") {
    return Number.isFinite(Number(value)) && BigInt(Number(value)) === value ? Number(value) : undefined;
  }
  return typeof value === kind ? value : undefined;
}

function misfit(column: Column, value: unknown, record: Fields): string {
  const { name, kind } = column;
  if (!Object.hasOwn(record, name)) return `the fields are ${listNames(Object.keys(record))}, so ${lacksValue(column)}`;
  if (value === null) return lacksValue(column);
  const subject = `${show(value)} in column ${quote(name)}`;
  if (kind === "number" && typeof value === "bigint")
    return `${subject} is past 2^53 and would change; give it the type "bigint"`;
  return `${subject} is not ${kind === "date" ? DATE_FORMS : `a ${kind}`}`;
}
