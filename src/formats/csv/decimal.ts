import { quote } from "../errors";
import { COMMA, isChangedInteger, losesDigits, POINT, parseNumber } from "../text/numbers";
import { groupMarkOf, isNumberLike } from "./cells";
import type { CsvCursor } from "./cursor";
import { type CsvOptions, DEFAULT_MISSING } from "./options";

/** How a file writes numbers. */
export interface Notation {
  /** `"either"`: its first rows did not tell, so only numbers that leave no doubt are taken. */
  readonly decimal: "." | "," | "either";
  /** Whether the other mark is known to group digits, so that `1,234` is a thousand. */
  readonly grouped: boolean;
}

/** `1,234` and `1.234` are a fraction in one country and a thousand in the next. */
const mayBeGrouped = (text: string) => /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(text);

/** The decimal mark that a cell shows beyond doubt, as `1,5`, `1,234.5` and `1.234.567` do. */
function markShownBy(cell: string): "." | "," | undefined {
  if (!/[.,]/.test(cell) || mayBeGrouped(cell)) return undefined;
  const group = groupMarkOf(cell);
  if (group === "." || group === ",") return group === "." ? "," : ".";
  if (group === undefined && !isNumberLike(cell)) return undefined;
  return cell.includes(",") ? "," : ".";
}

/** The mark of the first cell that leaves no doubt. Failing that, semicolons hint at commas, and the rest at points. */
export function findNotation(cells: readonly string[], delimiter: string, options: CsvOptions): Notation {
  if (options.decimal !== undefined) return { decimal: options.decimal, grouped: true };
  const decimal = markShownBy(cells.find(markShownBy) ?? "");
  if (decimal === undefined) return { decimal: delimiter === ";" ? "either" : ".", grouped: false };
  const other = decimal === "." ? "," : ".";
  return { decimal, grouped: cells.some((cell) => cell.includes(other) && markShownBy(cell) === decimal) };
}

const EXACTLY = 'read the column as strings or as bigints, with "bigint" in a schema or type: BigInt64Array';

/** Reads the numeric fields of one file. */
export class NumberReader {
  readonly notation: Notation;
  readonly #point: number;
  readonly #stated: boolean;
  readonly #missing: Set<string>;
  /** Markers such as `-999`, which parse as numbers. */
  readonly #missingNumbers: boolean;
  readonly #warn: (warning: string) => void;

  constructor(notation: Notation, options: CsvOptions, warn: (warning: string) => void) {
    this.notation = notation;
    this.#point = notation.decimal === "." ? POINT : notation.decimal === "," ? COMMA : -1;
    this.#stated = options.decimal !== undefined;
    this.#missing = new Set(options.missing ?? DEFAULT_MISSING);
    this.#missingNumbers = [...this.#missing].some(isNumberLike);
    this.#warn = warn;
  }

  /** NaN for a missing value. An integer that a number would change is refused. */
  read(cursor: CsvCursor, field: number, column: string): number {
    const start = cursor.starts[field]!;
    const end = cursor.ends[field]!;
    const value = parseNumber(cursor.bytes, start, end, this.#point);
    const isSettled = value !== undefined && (end - start < 16 || Math.abs(value) <= Number.MAX_SAFE_INTEGER);
    return isSettled && !this.#missingNumbers ? value : this.#readLoosely(cursor, field, column);
  }

  /** Undefined for a missing value. */
  readBigInt(cursor: CsvCursor, field: number, column: string): bigint | undefined {
    const written = cursor.text(field).trim();
    if (this.#missing.has(written)) return undefined;
    const digits = /^([+-]?\d+)(?:\.0{1,2})?$/.exec(this.#plainly(written))?.[1];
    if (digits !== undefined) return BigInt(digits);
    const value = this.#readLoosely(cursor, field, column);
    if (Number.isSafeInteger(value)) return BigInt(value);
    throw cursor.error(field, `${quote(written)} in column ${quote(column)} is not an integer with all its digits`);
  }

  /** Without the marks between groups of digits, where those leave no doubt, and with the usual minus and exponent. */
  #plainly(written: string): string {
    const text = written.replace(/^\u2212/, "-").replace(/^([+-]?[\d.]+)d(?=[+-]\d+$)/i, "$1e");
    const group = groupMarkOf(text);
    const { decimal, grouped } = this.notation;
    return group === undefined || group === decimal || (!grouped && mayBeGrouped(text))
      ? text
      : text.replaceAll(group, "");
  }

  #readLoosely(cursor: CsvCursor, field: number, column: string): number {
    const written = cursor.text(field).trim();
    if (this.#missing.has(written)) return Number.NaN;
    const text = this.#plainly(written);
    const { decimal } = this.notation;
    const doubtful = decimal === "either" && mayBeGrouped(text);
    const point = decimal !== "either" ? this.#point : text.includes(",") ? COMMA : POINT;
    const bytes = Buffer.from(text);
    const value = doubtful ? undefined : parseNumber(bytes, 0, bytes.length, point);
    if (value !== undefined && !isChangedInteger(text, value)) return value;

    const subject = `${quote(written)} in column ${quote(column)}`;
    if (value !== undefined) {
      if (losesDigits(text, value)) throw cursor.error(field, `${subject} is past 2^53 and would change; ${EXACTLY}`);
      const doubt = `column ${quote(column)} has integers past 2^53, which are rounded`;
      this.#warn(`${cursor.block.file.path}: ${doubt}; if they must be exact, ${EXACTLY}`);
      return value;
    }
    if (groupMarkOf(text) === undefined && !isNumberLike(text)) {
      const ways =
        "if it stands for no value, list it in the missing option; in a matrix, leave text columns out with select";
      throw cursor.error(field, `${subject} is not a number; ${ways}`);
    }
    if (this.#stated) throw cursor.error(field, `${subject} is not a number with the decimal mark "${decimal}"`);
    throw cursor.error(field, `${subject} leaves the decimal mark in doubt; give the decimal option, "." or ","`);
  }
}
