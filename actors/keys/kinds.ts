import { show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import { isTypedArray } from "../base/typed-array";

/** The kinds of value that compare by value, in the order that they sort. */
export const Kind = {
  Null: 0,
  Boolean: 1,
  Number: 2,
  BigInt: 3,
  Date: 4,
  String: 5,
  /** An array or a typed array. */
  Tuple: 6,
  Record: 7,
  Undefined: 8,
} as const;

const MAX_DEPTH = 100;

/** `depth` is how far inside the key `value` lies. */
export function kindOf(value: unknown, depth: number): number {
  if (typeof value === "number") return Kind.Number;
  if (typeof value === "string") return Kind.String;
  if (typeof value === "bigint") return Kind.BigInt;
  if (typeof value === "boolean") return Kind.Boolean;
  if (value === null) return Kind.Null;
  if (value === undefined) return Kind.Undefined;
  if (depth > MAX_DEPTH) throw new ArgumentError(`a key may not contain itself, or nest more than ${MAX_DEPTH} deep`);
  if (Array.isArray(value) || isTypedArray(value)) return Kind.Tuple;
  if (value instanceof Date) return Kind.Date;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return Kind.Record;
  throw new ArgumentError(
    `${show(value)} does not compare by value. Keys may be numbers, strings, bigints, booleans, dates, and arrays ` +
      "or plain objects of those; for others, pass hash and equals, or a comparator",
  );
}
