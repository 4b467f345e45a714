import { copyValue } from "../wire/copy";
import { allReduce } from "./all-reduce";
import { broadcast } from "./movements";
import { type Combine, combineOrFail, Failed } from "./operator";
import type { Round } from "./round";

export type { Combine };

/*
 * Each function owns the `value` that it is given: the caller has copied it. A member's result here does not depend on
 * all operator calls, so each ends by telling all members whether one has failed. In a team's gang the team does that.
 */

/** A binomial tree towards rank 0, which keeps the rank order, and then one message to the root. */
export async function reduce<Value>(
  round: Round,
  value: Value,
  combine: Combine<Value>,
  root: number,
): Promise<Value | undefined> {
  const { rank, size } = round;
  let total: Value | Failed = value;
  let bit = 1;
  for (; bit < size && (rank & bit) === 0; bit <<= 1) {
    if (rank + bit < size) total = combineOrFail(round, combine, total, await round.receive<Value>(rank + bit));
  }
  if (rank > 0) total = round.pass(rank - bit, total);
  else if (root > 0) total = round.pass(root, total);
  if (rank === root && root > 0) total = await round.receive<Value>(0);
  const own = total instanceof Failed ? total : undefined;
  const failure = round.isPrivate ? own : await broadcast(round, own, 0);
  return round.finishOrFail(thrownHere(own, failure) ?? (rank === root ? total : undefined));
}

/** Each step doubles the run of ranks that a total covers. */
export async function scan<Value>(round: Round, value: Value | Failed, combine: Combine<Value>): Promise<Value> {
  const { rank, size } = round;
  let total = value;
  for (let distance = 1; distance < size; distance <<= 1) {
    if (rank + distance < size) total = round.pass(rank + distance, total);
    if (rank >= distance) total = combineOrFail(round, combine, await round.receive<Value>(rank - distance), total);
  }
  const own = total instanceof Failed ? total : undefined;
  const [failure] = round.isPrivate ? [own] : await allReduce(round, own ? [own] : [], firstOf);
  return round.finishOrFail(thrownHere(own, failure) ?? total);
}

const firstOf = (earlier: Failed[], later: Failed[]) => (earlier.length > 0 ? earlier : later);

/** The agreed failure. The member that threw it gets the error itself, and no copy. */
function thrownHere(own: Failed | undefined, agreed: Failed | undefined): Failed | undefined {
  return own !== undefined && own.location === agreed?.location ? own : agreed;
}

/** A scan of the values moved up by one rank. Only rank 0's `initial` is used. */
export async function exclusiveScan<Value>(
  round: Round,
  value: Value,
  combine: Combine<Value>,
  initial: Value,
): Promise<Value> {
  const { rank, size } = round;
  if (rank + 1 < size) round.send(rank + 1, value);
  if (rank > 0) return scan(round, await round.receive<Value>(rank - 1), combine);
  let first: Value | Failed;
  try {
    first = copyValue(initial, "initial");
  } catch (error) {
    first = new Failed(error, round.locationId);
  }
  return scan(round, first, combine);
}
