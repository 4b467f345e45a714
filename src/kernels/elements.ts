import { checkNotPromise, show } from "../../actors/base/checks";
import { ArgumentError, LimitError } from "../../actors/base/errors";
import { onHugePagesIfLong } from "../../actors/base/machine/pages";
import { isTypedArray, type TypedArray } from "../../actors/base/typed-array";

/** What typed and plain arrays have in common. */
export interface Elements<T> extends Iterable<T> {
  readonly length: number;
  [index: number]: T;
  slice(start?: number, end?: number): Elements<T>;
}

const NUMBER_TYPES = [
  Float64Array,
  Float32Array,
  Float16Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
] as const;

export const ELEMENT_TYPES = [...NUMBER_TYPES, BigInt64Array, BigUint64Array, Array] as const;

/** How elements are stored: a typed array's constructor, or `Array` for any values. */
export type ElementType = (typeof ELEMENT_TYPES)[number];

const MAX_TYPED_BYTES = 2 ** 32;
const MAX_PLAIN_LENGTH = 2 ** 27;

export function checkType(name: string, type: unknown): ElementType {
  if (ELEMENT_TYPES.includes(type as ElementType)) return type as ElementType;
  throw new ArgumentError(
    `${name} must be a typed array's constructor, such as Float64Array, or Array; got ${show(type)}`,
  );
}

export function typeOf(values: Elements<unknown>): ElementType {
  return ELEMENT_TYPES.find((type) => values instanceof type) ?? Array;
}

export function checkCapacity(type: ElementType, length: number): void {
  const most = "BYTES_PER_ELEMENT" in type ? MAX_TYPED_BYTES / type.BYTES_PER_ELEMENT : MAX_PLAIN_LENGTH;
  if (length <= most) return;
  throw new LimitError(
    `${length} elements on one location exceed the limit of ${most} for ${type.name}; use more locations`,
  );
}

/** Zeros for a typed array, whose pages stay untouched until they are used; holes for a plain one. */
export function allocate<T>(type: ElementType, length: number): Elements<T> {
  checkCapacity(type, length);
  const values = new (type as unknown as new (length: number) => Elements<T>)(length);
  if (isTypedArray(values)) onHugePagesIfLong(values);
  return values;
}

/** Elements `start` up to `end`: the same memory for a typed array, a copy for a plain one. */
export function span<T>(values: Elements<T>, start: number, end: number): Elements<T> {
  if (start === 0 && end === values.length) return values;
  return isTypedArray(values)
    ? (values.subarray(start, end) as Elements<unknown> as Elements<T>)
    : values.slice(start, end);
}

/** Copies all of `source` into `target`, from position `at`. */
export function copyInto<T>(target: Elements<T>, source: Elements<T>, at = 0): void {
  if (isTypedArray(target)) (target as TypedArray).set(source as never, at);
  else for (let k = 0; k < source.length; k++) target[at + k] = source[k]!;
}

/** The parts one after another, in their type if they share one. A single part is returned as it is, not copied. */
export function concatenate<T>(parts: readonly Elements<T>[]): Elements<T> {
  if (parts.length <= 1) return parts[0] ?? [];
  const type = parts.every((part) => typeOf(part) === typeOf(parts[0]!)) ? typeOf(parts[0]!) : Array;
  const length = parts.reduce((total, part) => total + part.length, 0);
  const joined = allocate<T>(type, length);
  let at = 0;
  for (const part of parts) {
    copyInto(joined, part, at);
    at += part.length;
  }
  return joined;
}

/** Where a loop puts its results. It sees to it that no value turns into NaN in an array of numbers. */
export class Sink<T> {
  values: Elements<T>;
  /** Whether `values` takes only numbers. A loop calls `widen` before it stores anything else. */
  numeric: boolean;
  readonly #call: string;
  readonly #widens: boolean;

  /** With `widens`, a value that is no number moves the results to a plain array; without, it is an error. */
  constructor(call: string, values: Elements<T>, widens = false) {
    this.values = values;
    this.numeric = isTypedArray(values) && !(values instanceof BigInt64Array || values instanceof BigUint64Array);
    this.#call = call;
    this.#widens = widens;
  }

  /** A new array of `type`. With no type, a Float64Array for as long as the values are numbers. */
  static of<T>(call: string, length: number, type?: ElementType): Sink<T> {
    return new Sink(call, allocate<T>(type ?? Float64Array, length), type === undefined);
  }

  widen(misfit: unknown): Elements<T> {
    if (!this.#widens) {
      throw new ArgumentError(
        `${this.#call}: ${show(misfit)} is no number, so a ${typeOf(this.values).name} cannot hold it; use { type: Array }`,
      );
    }
    this.values = toPlain(this.values);
    this.numeric = false;
    return this.values;
  }

  /** Makes ready to store what a callback returned, and refuses a promise. Loops call it for all but numbers. */
  admit(result: unknown): Elements<T> {
    if (this.numeric ? typeof result === "number" : !(result instanceof Promise)) return this.values;
    return this.widen(checkNotPromise(`${this.#call}: the callback`, result));
  }

  /** Like `widen`, for values of which at least one is no number. */
  widenFor(values: readonly unknown[]): Elements<T> {
    return this.widen(values[values.findIndex((value) => typeof value !== "number")]);
  }

  /** Stores one value. Hot loops do the same inline. */
  put(position: number, value: T): void {
    if (typeof value !== "number" && this.numeric) this.widen(value);
    this.values[position] = value;
  }
}

export function toPlain<T>(values: Elements<T>): T[] {
  checkCapacity(Array, values.length);
  return Array.from(values);
}
