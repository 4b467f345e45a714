import { copyValue } from "../wire/copy";
import type { Round } from "./round";

/*
 * Collectives that move values without combining them. Each has sent or copied its argument before it first waits.
 * The rooted ones use a binomial tree over places, which are ranks counted from the root.
 */

/** How many places the subtree at `place` spans, as a power of two. Its parent is that far below it. */
function reach(place: number, size: number): number {
  return place === 0 ? 2 ** Math.ceil(Math.log2(size)) : place & -place;
}

/** Dissemination: after step k, a member has heard of 2^k others. */
export async function barrier(round: Round): Promise<void> {
  const { rank, size } = round;
  for (let distance = 1; distance < size; distance <<= 1) {
    round.send((rank + distance) % size, 0);
    await round.receive((rank - distance + size) % size);
  }
  return round.finish(undefined);
}

export async function broadcast<Value>(round: Round, given: Value, root: number): Promise<Value> {
  const { rank, size } = round;
  const place = (rank - root + size) % size;
  const span = reach(place, size);
  const value = place === 0 ? given : await round.receive<Value>((rank - span + size) % size);
  for (let distance = span >> 1; distance > 0; distance >>= 1) {
    if (place + distance < size) round.send((rank + distance) % size, value);
  }
  return round.finish(place === 0 ? copyValue(value) : value);
}

export async function gather<Value>(round: Round, value: Value, root: number): Promise<Value[] | undefined> {
  const { rank, size } = round;
  const place = (rank - root + size) % size;
  const span = reach(place, size);
  const leaf = place > 0 && (span === 1 || place + 1 === size);
  let values = [leaf ? value : copyValue(value)];
  for (let distance = 1; distance < span && place + distance < size; distance <<= 1) {
    values = values.concat(await round.receive<Value[]>((rank + distance) % size));
  }
  if (place === 0) return round.finish(rotated(values, root));
  round.send((rank - span + size) % size, values);
  return round.finish(undefined);
}

export async function scatter<Value>(round: Round, given: readonly Value[], root: number): Promise<Value> {
  const { rank, size } = round;
  const place = (rank - root + size) % size;
  const span = reach(place, size);
  const values = place === 0 ? rotated(given, size - root) : await round.receive<Value[]>((rank - span + size) % size);
  for (let distance = span >> 1; distance > 0; distance >>= 1) {
    if (place + distance < size) round.send((rank + distance) % size, values.slice(distance, 2 * distance));
  }
  return round.finish(place === 0 ? copyValue(values[0]!) : values[0]!);
}

/** Bruck's algorithm: each member collects the values from its own rank upwards, twice as many at each step. */
export async function allGather<Value>(round: Round, value: Value): Promise<Value[]> {
  const { rank, size } = round;
  let values = [copyValue(value)];
  for (let distance = 1; distance < size; distance <<= 1) {
    round.send((rank - distance + size) % size, values.slice(0, size - distance));
    values = values.concat(await round.receive<Value[]>((rank + distance) % size));
  }
  return round.finish(rotated(values, rank));
}

export async function allToAll<Value>(round: Round, values: readonly Value[]): Promise<Value[]> {
  const { rank, size } = round;
  for (let distance = 1; distance < size; distance++) {
    round.send((rank + distance) % size, values[(rank + distance) % size]);
  }
  const received = [copyValue(values[rank]!)];
  for (let distance = 1; distance < size; distance++) received.push(await round.receive((rank + distance) % size));
  return round.finish(rotated(received, rank));
}

/** The first value moves to index `by`. */
function rotated<Value>(values: readonly Value[], by: number): Value[] {
  return values.slice(values.length - by).concat(values.slice(0, values.length - by));
}
