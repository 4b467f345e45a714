import { checkFunction, show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import type { Probe } from "./probe";

const FAILED = { failed: 1 };

/** Runs a user's function as a span. */
export function runSpan<Result>(probe: Probe, name: string, fn: () => Result): Result {
  if (typeof name !== "string") throw new ArgumentError(`span: the name must be a string; got ${show(name)}`);
  checkFunction("span: the second argument", fn);
  if (!probe.enabled) return fn();
  const end = probe.begin("user", name);
  try {
    const result = fn();
    if (!(result instanceof Promise)) {
      end();
      return result;
    }
    // A new promise, so that a rejection which nobody handles is still reported.
    return result.then(
      (value) => {
        end();
        return value;
      },
      (error) => {
        end(FAILED);
        throw error;
      },
    ) as Result;
  } catch (error) {
    end(FAILED);
    throw error;
  }
}
