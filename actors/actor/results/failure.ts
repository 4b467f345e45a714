import { show } from "../../base/checks";
import { ParagangError } from "../../base/errors";
import { registerClass } from "../../wire/classes";
import { copyOrDescribe, copyValue, sendableFailure } from "../../wire/copy";

export function describeFailure(failure: unknown): string {
  if (!(failure instanceof Error)) return show(failure);
  return failure.message === "" ? failure.name : `${failure.name}: ${failure.message}`;
}

/** How an effect's typed failure looks to a caller that does not use Effect. `cause` is the failure. */
export class ProgramFailedError extends ParagangError {
  readonly _tag = "ProgramFailedError";

  constructor(failure: unknown) {
    super(describeFailure(failure), { cause: failure });
  }
}

registerClass(ProgramFailedError, { name: "ProgramFailedError" });

const tagOf = (value: unknown): unknown => Object(value)._tag;

/** A copy that keeps the failure's tag and all the fields that can be sent. The others become text. */
function withTagKept(failure: unknown, location: number): unknown {
  let copy: unknown;
  try {
    copy = copyValue(failure);
  } catch {
    if (failure instanceof Error || typeof failure !== "object") copy = sendableFailure(failure, location);
    else copy = Object.fromEntries(Object.entries(failure!).map(([key, value]) => [key, copyOrDescribe(value)]));
  }
  const _tag = tagOf(failure);
  // A tag that the class holds would be lost where the class is not registered.
  if (typeof _tag !== "string" || typeof copy !== "object") return copy;
  return Object.defineProperty(copy, "_tag", { value: _tag, enumerable: true, writable: true, configurable: true });
}

/** What to throw for a typed failure at `location`. */
export function typedFailure(failure: unknown, location: number): ProgramFailedError {
  return new ProgramFailedError(withTagKept(failure, location));
}
