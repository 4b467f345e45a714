import { checkFunction, checkNotPromise } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { specialise } from "../../../actors/base/specialise";

const REMEDY = "do work that has to be awaited in mapAsync, or before building the dataset";

/** Nothing awaits a callback, so an async one would pass every filter, and give promises for items. */
export function checkCallback(name: string, callback: unknown): void {
  checkFunction(name, callback);
  if (Object.prototype.toString.call(callback).startsWith("[object Async")) {
    throw new ArgumentError(`${name} must not be async; ${REMEDY}`);
  }
}

/** Refuses a callback's result that is a promise. A hot loop calls it only for an object that has a `then`. */
export type Guard = (result: unknown) => unknown;

export function guardFor(name: string): Guard {
  return (result) => checkNotPromise(name, result, REMEDY);
}

type Binary<A, B, Result> = (a: A, b: B) => Result;

/** Checks a callback of two arguments, and returns one that does the same but refuses a promise as a result. */
export function guarded<A, B, Result>(name: string, callback: Binary<A, B, Result>): Binary<A, B, Result> {
  checkCallback(name, callback);
  const wrapped = specialise(wrap<A, B, Result>, callback)(callback, guardFor(name));
  // Hot loops are compiled once for each callback text, so the wrapper must show the text of what it wraps.
  wrapped.toString = () => String(callback);
  return wrapped;
}

function wrap<A, B, Result>(callback: Binary<A, B, Result>, guard: Guard): Binary<A, B, Result> {
  return (a, b) => {
    const result = callback(a, b);
    if (typeof result === "object" && result !== null && "then" in result) guard(result);
    return result;
  };
}
