import { show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import { specialise } from "../base/specialise";
import { isTypedArray } from "../base/typed-array";
import { copyValue } from "../wire/copy";
import type { Round } from "./round";

/** May change and return its first argument, or keep its second. */
export type Combine<Value> = (earlier: Value, later: Value) => Value;

function combineElements(earlier: Float64Array, later: Float64Array, operator: Combine<number>): Float64Array {
  for (let index = 0; index < earlier.length; index++) earlier[index] = operator(earlier[index]!, later[index]!);
  return earlier;
}

/** The user's operator as it applies to values like `sample`: element by element for a typed array. */
export function combinerFor<Value>(call: string, sample: Value, operator: unknown): Combine<Value> {
  if (typeof operator !== "function") {
    throw new ArgumentError(`${call}: the operator must be a function; got ${show(operator)}`);
  }
  if (!isTypedArray(sample)) return operator as Combine<Value>;
  const loop = specialise(combineElements, operator, sample.constructor);
  const name = (array: unknown) =>
    isTypedArray(array) ? `a ${array[Symbol.toStringTag]} of ${array.length}` : show(array);
  return (earlier, later) => {
    if (name(earlier) !== name(later)) {
      throw new ArgumentError(`${call}: cannot combine ${name(earlier)} with ${name(later)} element by element`);
    }
    return loop(earlier as Float64Array, later as Float64Array, operator as Combine<number>) as Value;
  };
}

/*
 * Each function owns the `value` that it is given: the caller has copied it.
 */

/** Recursive doubling. Beyond a power of two, the first ranks pair up with their neighbours beforehand. */
export async function allReduce<Value>(round: Round, value: Value, combine: Combine<Value>): Promise<Value> {
  const { rank, size } = round;
  const power = 1 << (31 - Math.clz32(size));
  const pairs = size - power;
  let total = value;
  if (rank < 2 * pairs) {
    if (rank % 2 === 1) {
      round.send(rank - 1, total);
      return round.finish(await round.receive<Value>(rank - 1));
    }
    total = combine(total, await round.receive<Value>(rank + 1));
  }
  const place = rank < 2 * pairs ? rank >> 1 : rank - pairs;
  for (let bit = 1; bit < power; bit <<= 1) {
    const other = place ^ bit;
    const partner = other < pairs ? 2 * other : other + pairs;
    round.send(partner, total);
    const theirs = await round.receive<Value>(partner);
    total = other < place ? combine(theirs, total) : combine(total, theirs);
  }
  if (rank < 2 * pairs) round.send(rank + 1, total);
  return round.finish(total);
}

/** A binomial tree towards rank 0, which keeps the rank order, and then one message to the root. */
export async function reduce<Value>(
  round: Round,
  value: Value,
  combine: Combine<Value>,
  root: number,
): Promise<Value | undefined> {
  const { rank, size } = round;
  let total = value;
  let bit = 1;
  for (; bit < size && (rank & bit) === 0; bit <<= 1) {
    if (rank + bit < size) total = combine(total, await round.receive<Value>(rank + bit));
  }
  if (rank > 0) round.send(rank - bit, total);
  else if (root > 0) round.send(root, total);
  if (rank !== root) return round.finish(undefined);
  return round.finish(root === 0 ? total : await round.receive<Value>(0));
}

/** Each step doubles the run of ranks that a total covers. */
export async function scan<Value>(round: Round, value: Value, combine: Combine<Value>): Promise<Value> {
  const { rank, size } = round;
  let total = value;
  for (let distance = 1; distance < size; distance <<= 1) {
    if (rank + distance < size) round.send(rank + distance, total);
    if (rank >= distance) total = combine(await round.receive<Value>(rank - distance), total);
  }
  return round.finish(total);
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
  return scan(round, rank === 0 ? copyValue(initial, "initial") : await round.receive<Value>(rank - 1), combine);
}
