import { ArgumentError } from "./errors";

/** A short rendering of any value, for error messages. */
export function show(value: unknown): string {
  const text = Bun.inspect(value, { depth: 1, compact: true, colors: false });
  return text.length > 80 ? `${text.slice(0, 77)}...` : text;
}

/** Refuses an options argument that is no object, or that has a key outside `known`. */
export function checkOptions(call: string, options: unknown, known: readonly string[]): void {
  if (options === undefined) return;
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new ArgumentError(`${call}: options must be an object with ${known.join(", ")}; got ${show(options)}`);
  }
  for (const key in options) {
    if (!known.includes(key)) {
      throw new ArgumentError(`${call}: unknown option "${key}"; the options are ${known.join(", ")}`);
    }
  }
}

/** Returns `value` if it is an integer in `min..max`. `name` says where it came from, such as `"spmd: locations"`. */
export function checkInteger(name: string, value: unknown, min: number, max = Number.MAX_SAFE_INTEGER): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= min && value <= max) return value;
  const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
  throw new ArgumentError(`${name} must be an integer ${range}; got ${show(value)}`);
}

export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== "function") throw new ArgumentError(`${name} must be a function; got ${show(value)}`);
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === "object" && value !== null && typeof (value as PromiseLike<unknown>).then === "function";
}

/**
 * Returns what a callback returned, unless that is a promise, which nobody would await. `name` says whose callback it
 * is, such as `"map: the function"`, and `remedy` what to do instead.
 */
export function checkNotPromise<Value>(name: string, value: Value, remedy = "await the work before this call"): Value {
  if (!isThenable(value)) return value;
  // If the promise rejects, that must not end the job a second time.
  value.then(undefined, () => {});
  throw new ArgumentError(`${name} returned a promise where a value is due, and nothing would await it; ${remedy}`);
}

export function checkChoice<const Choice>(name: string, value: unknown, choices: readonly Choice[]): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  throw new ArgumentError(`${name} must be one of ${choices.map(show).join(", ")}; got ${show(value)}`);
}

/** Returns `value` if it is a boolean, and `otherwise` if it was left out. */
export function checkFlag(name: string, value: unknown, otherwise = false): boolean {
  return checkChoice(name, value ?? otherwise, [true, false]);
}

/** Refuses anything but an AbortSignal, and throws the reason of one that is already aborted. */
export function checkSignal(call: string, signal: unknown): void {
  if (!(signal instanceof AbortSignal)) {
    throw new ArgumentError(`${call}: signal must be an AbortSignal; got ${show(signal)}`);
  }
  signal.throwIfAborted();
}
