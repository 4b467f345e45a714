import { ArgumentError, LimitError } from "../../../actors/base/errors";
import type { Assignment } from "./program";

/** The error for a check that failed on `value`. `limit` is the array's length, or the radius. */
export function checkFailure({ op, piece }: Assignment, value: number, limit: number): Error {
  const start = `kernel: \`${piece}\``;
  if (op === "index") return new ArgumentError(`${start}: ${value} is no index of an array of length ${limit}`);
  if (op === "offset") {
    return new ArgumentError(`${start} needs integer offsets within the radius ${limit}; got ${value}`);
  }
  return new LimitError(`${start} leads to an index, so it must be an integer below 2^53 in size; got ${value}`);
}
