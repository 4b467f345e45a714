import { type CsvOptions, DEFAULT_MISSING } from "./options";

/** Whether a cell is a number with either decimal mark. */
export function isNumberLike(cell: string): boolean {
  return /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i.test(cell);
}

/** If the cell is a number with its digits in groups, as in `1,234.5` or India's `12,34,567`: the mark between those. */
export function groupMarkOf(cell: string): string | undefined {
  return /^[+-]?[1-9]\d{0,2}([.,' \u00a0\u202f\u2019])(?:(?:\d\d,)*|(?:\d{3}\1)*)\d{3}(?:(?!\1)[.,]\d*)?$/.exec(
    cell,
  )?.[1];
}

/** Whether a cell reads as a number in some notation. */
export function isNumeric(cell: string): boolean {
  return (
    isNumberLike(cell) || /^[+-]?(?:nan|inf|infinity|[\d.]+d[+-]\d+)$/i.test(cell) || groupMarkOf(cell) !== undefined
  );
}

export function isMissing(cell: string, options: CsvOptions): boolean {
  return (options.missing ?? DEFAULT_MISSING).includes(cell);
}
