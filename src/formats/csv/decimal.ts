import { quote } from "../errors";
import { COMMA, POINT, parseNumber } from "../text/numbers";
import type { CsvCursor } from "./cursor";
import { type CsvOptions, DEFAULT_MISSING } from "./options";
import { isNumberLike } from "./sample";

/** A file's decimal mark. `"either"`: its first rows did not tell, so only numbers that leave no doubt are taken. */
export type Decimal = "." | "," | "either";

/** `1,234` and `1.234` are a fraction in one country and a thousand in the next. */
const mayBeGrouped = (text: string) => /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(text);

/** The mark of the first cell that leaves no doubt. Failing that, semicolons hint at commas, and the rest at points. */
export function findDecimal(cells: readonly string[], delimiter: string): Decimal {
  const telling = cells.find((cell) => /[.,]/.test(cell) && isNumberLike(cell) && !mayBeGrouped(cell));
  if (telling !== undefined) return telling.includes(",") ? "," : ".";
  return delimiter === ";" ? "either" : ".";
}

/** Reads the numeric fields of one file. */
export class NumberReader {
  readonly #decimal: Decimal;
  readonly #point: number;
  readonly #stated: boolean;
  readonly #missing: Set<string>;
  /** Markers such as `-999`, which parse as numbers. */
  readonly #missingNumbers: boolean;

  constructor(decimal: Decimal, options: CsvOptions) {
    this.#decimal = decimal;
    this.#point = decimal === "." ? POINT : decimal === "," ? COMMA : -1;
    this.#stated = options.decimal !== undefined;
    this.#missing = new Set(options.missing ?? DEFAULT_MISSING);
    this.#missingNumbers = [...this.#missing].some(isNumberLike);
  }

  read(cursor: CsvCursor, field: number, column: string): number {
    const value = parseNumber(cursor.bytes, cursor.starts[field]!, cursor.ends[field]!, this.#point);
    return value === undefined || this.#missingNumbers ? this.#readLoosely(cursor, field, column) : value;
  }

  #readLoosely(cursor: CsvCursor, field: number, column: string): number {
    const written = cursor.text(field).trim();
    if (this.#missing.has(written)) return Number.NaN;
    let text = written.replace(/^\u2212/, "-");
    const grouped = /^[+-]?[1-9]\d{0,2}([.,' \u00a0\u202f\u2019])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?$/.exec(text)?.[1];
    if (this.#stated && grouped !== undefined && grouped !== this.#decimal) text = text.replaceAll(grouped, "");

    const doubtful = this.#decimal === "either" && mayBeGrouped(text);
    const point = this.#decimal !== "either" ? this.#point : text.includes(",") ? COMMA : POINT;
    const bytes = Buffer.from(text);
    const value = doubtful ? undefined : parseNumber(bytes, 0, bytes.length, point);
    if (value !== undefined) return value;

    const subject = `${quote(written)} in column ${quote(column)}`;
    if (grouped === undefined && !isNumberLike(text)) {
      throw cursor.error(field, `${subject} is not a number; if it stands for no value, list it in the missing option`);
    }
    if (this.#stated) throw cursor.error(field, `${subject} is not a number with the decimal mark "${this.#decimal}"`);
    throw cursor.error(field, `${subject} leaves the decimal mark in doubt; give the decimal option, "." or ","`);
  }
}
