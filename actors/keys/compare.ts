import { Kind, kindOf } from "./kinds";

type Fields = Record<string, unknown>;

/**
 * The natural order of keys: numbers and bigints together by value with NaN last, strings as `<` has them, tuples
 * element by element, records field by field in the order of the fields' names, and other kinds by kind.
 * `1` and `1n` tie here, though they are not equal keys.
 */
export function compareKeys(a: unknown, b: unknown): number {
  return compareAt(a, b, 0);
}

/** Ascending, with NaN last; -0 equals 0. */
export function compareNumbers(a: number, b: number): number {
  if (a < b) return -1;
  if (a > b) return 1;
  return a === b ? 0 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

function compareAt(a: unknown, b: unknown, depth: number): number {
  if (typeof a === "number" && typeof b === "number") return compareNumbers(a, b);
  if (typeof a === "string" && typeof b === "string") return a === b ? 0 : a < b ? -1 : 1;
  const kind = kindOf(a, depth);
  const other = kindOf(b, depth);
  if (isNumeric(kind) && isNumeric(other)) return compareNumbers(a as number, b as number);
  if (kind !== other) return kind - other;
  if (kind === Kind.Tuple) return compareTuples(a as unknown[], b as unknown[], depth + 1);
  if (kind === Kind.Record) return compareRecords(a as Fields, b as Fields, depth + 1);
  if (kind === Kind.Date) return compareNumbers(Number(a), Number(b));
  if (a === b) return 0;
  return (a as string) < (b as string) ? -1 : 1;
}

const isNumeric = (kind: number) => kind === Kind.Number || kind === Kind.BigInt;

function compareTuples(a: ArrayLike<unknown>, b: ArrayLike<unknown>, depth: number): number {
  for (let i = 0; i < a.length && i < b.length; i++) {
    const order = compareAt(a[i], b[i], depth);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

function compareRecords(a: Fields, b: Fields, depth: number): number {
  const names = Object.keys(a).sort();
  const order = compareTuples(names, Object.keys(b).sort(), depth);
  if (order !== 0) return order;
  for (const name of names) {
    const fieldOrder = compareAt(a[name], b[name], depth);
    if (fieldOrder !== 0) return fieldOrder;
  }
  return 0;
}
