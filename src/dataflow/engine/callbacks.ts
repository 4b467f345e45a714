import { checkFunction } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";

/** Nothing awaits a callback, so an async one would pass every filter, and give promises for items. */
export function checkCallback(name: string, callback: unknown): void {
  checkFunction(name, callback);
  if (Object.prototype.toString.call(callback).startsWith("[object Async")) {
    throw new ArgumentError(`${name} must not be async; await what it needs before building the dataset`);
  }
}
