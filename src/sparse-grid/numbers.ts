import { show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

/** Refuses anything but `length` finite numbers. `name` is only asked for when something is wrong. */
export function checkNumbers(name: () => string, list: unknown, length: number, min = -Infinity, max = Infinity): void {
  if (!isList(list)) throw new ArgumentError(`${name()} must be an array of numbers; got ${show(list)}`);
  if (list.length !== length) throw new ArgumentError(`${name()} must have ${length} numbers; it has ${list.length}`);
  for (let i = 0; i < length; i++) {
    const value = list[i] as number;
    if (Number.isFinite(value) && value >= min && value <= max) continue;
    const wanted = max === Infinity ? "a finite number" : `a number from ${min} to ${max}`;
    throw new ArgumentError(`${name()}[${i}] must be ${wanted}; got ${show(value)}`);
  }
}

/** Checks the rows, and lays them end to end. */
export function packRows(name: string, rows: unknown, width: number, min?: number, max?: number): Float64Array {
  if (!Array.isArray(rows)) throw new ArgumentError(`${name} must be an array of rows; got ${show(rows)}`);
  const packed = new Float64Array(rows.length * width);
  let row = 0;
  const rowName = () => `${name}[${row}]`;
  for (; row < rows.length; row++) {
    const numbers = rows[row];
    checkNumbers(rowName, numbers, width, min, max);
    for (let k = 0; k < width; k++) packed[row * width + k] = numbers[k];
  }
  return packed;
}

export function checkAtLeast(name: string, value: unknown, min: number): number {
  if (Number.isFinite(value) && (value as number) >= min) return value as number;
  throw new ArgumentError(`${name} must be a finite number of at least ${min}; got ${show(value)}`);
}
