import { isTypedArray } from "../../../actors/base/typed-array";

export interface PrintTableOptions {
  /** How many rows to show. Default: 20. */
  rows?: number;
}

const MAX_CELL_WIDTH = 40;
const MAX_COLUMNS = 30;
const DIGITS = 7;

/** The lines of a table of the first `count` items, with numbers to the right. `items` has one more if any follow. */
export function tableText(
  items: readonly unknown[],
  count: number,
  namesOf: (row: object) => readonly string[],
): string {
  if (items.length === 0) return "(no rows)";
  const rows = items.slice(0, count).map(asRecord);
  const names = [...new Set(rows.flatMap(namesOf))];
  const columns = names.slice(0, MAX_COLUMNS).map((name) => {
    const values = rows.map((row) => (Object.hasOwn(row, name) ? row[name] : undefined));
    const isNumeric = values.every((value) => value == null || typeof value === "number" || typeof value === "bigint");
    const cells = [name, ...values].map(cellText);
    const width = cells.reduce((widest, cell) => Math.max(widest, Bun.stringWidth(cell)), 1);
    return cells.toSpliced(1, 0, "-".repeat(width)).map((cell) => {
      const padding = " ".repeat(width - Bun.stringWidth(cell));
      return isNumeric ? padding + cell : cell + padding;
    });
  });
  const lines = Array.from({ length: rows.length + 2 }, (_, line) =>
    columns
      .map((cells) => cells[line])
      .join("  ")
      .trimEnd(),
  );
  if (names.length > MAX_COLUMNS) lines.push(`(the first ${MAX_COLUMNS} of ${names.length} columns)`);
  if (items.length > count) lines.push(`(the first ${count === 1 ? "row" : `${count} rows`}; more follow)`);
  return lines.join("\n");
}

function asRecord(item: unknown): Record<string, unknown> {
  const hasFields =
    Array.isArray(item) || isTypedArray(item) || Object.prototype.toString.call(item) === "[object Object]";
  return hasFields ? (item as Record<string, unknown>) : { value: item };
}

/** Control characters are escaped, so that text from a file cannot steer the terminal. */
function cellText(value: unknown): string {
  const hex = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const text = plainText(value).replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    return character === "\n" ? "\\n" : character === "\t" ? "\\t" : hex(character);
  });
  if (Bun.stringWidth(text) <= MAX_CELL_WIDTH) return text;
  let start = "";
  for (const character of text) {
    if (Bun.stringWidth(start + character) >= MAX_CELL_WIDTH) break;
    start += character;
  }
  return `${start}…`;
}

function plainText(value: unknown): string {
  if (value === undefined) return "";
  if (typeof value === "number" && !Number.isInteger(value)) {
    return Math.abs(value) >= 10 ** (DIGITS - 2) ? value.toFixed(2) : String(Number(value.toPrecision(DIGITS)));
  }
  if (value instanceof Date) return value.toJSON()?.replace("T00:00:00.000Z", "") ?? String(value);
  return typeof value === "object" ? Bun.inspect(value, { compact: true, colors: false }) : String(value);
}
