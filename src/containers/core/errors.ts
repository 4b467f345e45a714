import { ParagangError } from "../../../actors/base/errors";
import { registerClass } from "../../../actors/wire/classes";

/** A `get`, `set` or `apply` reached the element's owner after the owner had gone on to a later skeleton. */
export class LateAccessError extends ParagangError {
  readonly _tag = "LateAccessError";
}
registerClass(LateAccessError, { name: "LateAccessError" });

export function lateAccess(call: string): LateAccessError {
  return new LateAccessError(
    `${call} reached the element's owner after it had gone on to a later skeleton on this container; ` +
      `put "await gang.barrier()" between the ${call} and that skeleton`,
  );
}
