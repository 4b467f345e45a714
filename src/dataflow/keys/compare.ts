import { compareNumbers } from "../../kernels/sort-numbers";
import { Kind, kindOf } from "./key-kinds";

type Fields = Record<string, unknown>;

/**
 * The natural order of keys: numbers by value with NaN last, strings as `<` has them, tuples element by element,
 * records field by field in the order of the fields' names, and values of different kinds by kind.
 */
export function compareKeys(a: unknown, b: unknown): number {
  return compareAt(a, b, 0);
}

function compareAt(a: unknown, b: unknown, depth: number): number {
  if (typeof a === "number" && typeof b === "number") return compareNumbers(a, b);
  const kind = kindOf(a, depth);
  const difference = kind - kindOf(b, depth);
  if (difference !== 0) return difference;
  if (kind === Kind.Tuple) return compareTuples(a as unknown[], b as unknown[], depth + 1);
  if (kind === Kind.Record) return compareRecords(a as Fields, b as Fields, depth + 1);
  if (kind === Kind.Date) return compareNumbers(Number(a), Number(b));
  if (a === b) return 0;
  return (a as string) < (b as string) ? -1 : 1;
}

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
