import type { Combine } from "../gang/reductions";
import type { Round } from "../gang/round";

/** What a member takes the call to be. All members must say the same. */
export interface Stance {
  readonly rank: number;
  /** The call, in the first vote; what kind of vote this is; and then what the members must have alike. */
  readonly claims: readonly (string | number)[];
}

export interface Failure {
  readonly rank: number;
  readonly error: unknown;
  /** False if the member only stopped because another had failed. */
  readonly isOwn: boolean;
}

/** What one member says in a vote, or what several say together. */
export interface Ballot<Value> {
  stance: Stance;
  /** A stance that differs from `stance`. One that differs in the call is preferred. */
  dissent: Stance | undefined;
  /** The failure of the lowest rank that has one, so that the outcome does not depend on timing. */
  failure: Failure | undefined;
  value: Value;
}

/** Where two stances first differ, or Infinity. */
export function firstDifference(some: Stance, other: Stance | undefined): number {
  if (other === undefined) return Infinity;
  for (let at = 0; at < Math.max(some.claims.length, other.claims.length); at++) {
    if (!Object.is(some.claims[at], other.claims[at])) return at;
  }
  return Infinity;
}

function merge<Value>(earlier: Ballot<Value>, later: Ballot<Value>, combine: Combine<Value> | undefined) {
  const { stance, failure } = earlier;
  for (const other of [later.stance, later.dissent]) {
    if (firstDifference(stance, other) < firstDifference(stance, earlier.dissent)) earlier.dissent = other;
  }
  if (failure === undefined || (!failure.isOwn && later.failure?.isOwn)) earlier.failure = later.failure;
  const isSound = earlier.dissent === undefined && earlier.failure === undefined;
  earlier.value = isSound && combine !== undefined ? combine(earlier.value, later.value) : (undefined as Value);
  return earlier;
}

/**
 * A ballot that says only what kind of vote it is travels as that number, which needs no encoding. Any other is a flat
 * list, whose tail is there only when something is wrong.
 */
type Packed<Value> =
  number | [number, Stance["claims"], Value, number[], (Stance | undefined)?, (Failure | undefined)?];

function pack<Value>({ stance, dissent, failure, value }: Ballot<Value>, notices: number[]): Packed<Value> {
  const { rank, claims } = stance;
  if (dissent !== undefined || failure !== undefined) return [rank, claims, value, notices, dissent, failure];
  const isBare = claims.length === 2 && claims[0] === "" && value === undefined && notices.length === 0;
  return isBare ? (claims[1] as number) : [rank, claims, value, notices];
}

/**
 * Merges all members' ballots in rank order, by the recursive doubling that `allReduce` uses. The same messages
 * route notices, so that each member learns who has named it among their `targets`: its `sources`, ascending.
 * Every vote has this one pattern of messages, so a member that has failed can join whichever comes next.
 */
export async function vote<Value>(
  round: Round,
  own: Ballot<Value>,
  combine: Combine<Value> | undefined,
  targets: readonly number[],
): Promise<{ outcome: Ballot<Value>; sources: number[] }> {
  const { rank, size } = round;
  const power = 1 << (31 - Math.clz32(size));
  const pairs = size - power;
  const placeOf = (member: number) => (member < 2 * pairs ? member >> 1 : member - pairs);
  let outcome = own;
  let notices = targets.map((target) => target * size + rank);

  /** Sends the outcome so far, with the notices for the targets that `leaves` picks. */
  function pass(partner: number, leaves: (target: number) => boolean): void {
    const [leaving, staying]: [number[], number[]] = [[], []];
    for (const notice of notices) (leaves(Math.floor(notice / size)) ? leaving : staying).push(notice);
    notices = staying;
    round.send(partner, pack(outcome, leaving));
  }

  function unpack(packed: Packed<Value>, partner: number): Ballot<Value> {
    const [sender, claims, value, arrived, dissent, failure] =
      typeof packed === "number" ? [partner, ["", packed], undefined as Value, []] : packed;
    if (arrived.length > 0) notices = notices.concat(arrived);
    return { stance: { rank: sender, claims }, dissent, failure, value };
  }

  if (rank < 2 * pairs && rank % 2 === 1) {
    pass(rank - 1, () => true);
    outcome = unpack(await round.receive(rank - 1), rank - 1);
  } else {
    if (rank < 2 * pairs) outcome = merge(outcome, unpack(await round.receive(rank + 1), rank + 1), combine);
    const place = placeOf(rank);
    for (let bit = 1; bit < power; bit <<= 1) {
      const other = place ^ bit;
      const partner = other < pairs ? 2 * other : other + pairs;
      pass(partner, (target) => ((placeOf(target) ^ place) & bit) !== 0);
      const theirs = unpack(await round.receive(partner), partner);
      outcome = other < place ? merge(theirs, outcome, combine) : merge(outcome, theirs, combine);
    }
    if (rank < 2 * pairs) pass(rank + 1, (target) => target !== rank);
  }
  return round.finish({ outcome, sources: notices.map((notice) => notice % size).sort((a, b) => a - b) });
}
