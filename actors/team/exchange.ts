import type { Combine } from "../gang/reductions";
import type { Team } from "./team";

/** Tags on the private gang from here up are the team's own. */
export const FIRST_TEAM_TAG = 2 ** 30;
const TAG = { tag: FIRST_TEAM_TAG };

/** Parcels by the rank that they go to or come from. */
export type Parcels<Parcel> = ReadonlyMap<number, Parcel>;

/**
 * Collective, and a vote. Sends each parcel to its rank, and gives those that arrive by ascending source. It costs one
 * message for each parcel beyond the vote's, so leave empty parcels out. A member's parcel to itself is not copied.
 */
export async function exchange<Parcel>(team: Team, parcels: Parcels<Parcel>): Promise<Map<number, Parcel>> {
  return (await exchangeAndAgree(team, parcels, undefined, undefined)).received;
}

/** As `exchange`, and the same vote folds a value as `team.agree` does: say, whether anybody has more to send. */
export async function exchangeAndAgree<Parcel, Value>(
  team: Team,
  parcels: Parcels<Parcel>,
  value: Value,
  combine: Combine<Value> | undefined,
): Promise<{ received: Map<number, Parcel>; total: Value }> {
  if (!team.hasMet && team.size > 1) await team.meet();
  const { gang, rank } = team;
  const others = [...parcels.keys()].filter((target) => target !== rank);
  // The parcels travel while the vote tells each member whom to expect.
  const sent = Promise.all(others.map((target) => gang.send(target, parcels.get(target), TAG)));
  // A parcel that cannot be sent must fail here, before the vote promises it to anybody.
  await sent;
  const { value: total, sources } = await team.announce([...parcels.keys()], value, combine);
  const arrivals = await Promise.all(
    sources.map((source) => (source === rank ? undefined : gang.recv<Parcel>(source, TAG))),
  );
  const received = new Map<number, Parcel>();
  for (const [at, source] of sources.entries())
    received.set(source, source === rank ? parcels.get(rank)! : arrivals[at]!);
  return { received, total };
}

/** What a member sends in one round, and whether it has more for later ones. */
export interface Shipment<Parcel> {
  readonly parcels: Parcels<Parcel>;
  readonly hasMore: boolean;
}

/**
 * Collective. Exchanges parcels in rounds until no member has more, so that memory stays bounded. `take` gives the
 * next round's parcels, each of about `bytes / team.size` at most, so that no member gets more than `bytes` at once.
 * `accept` is called for each parcel that arrives: round by round, and within a round by ascending source.
 */
export async function exchangeInRounds<Parcel>(
  team: Team,
  bytes: number,
  take: (bytesPerParcel: number) => Shipment<Parcel> | Promise<Shipment<Parcel>>,
  accept: (parcel: Parcel, source: number) => void,
): Promise<void> {
  for (let goesOn = true; goesOn; ) {
    const { parcels, hasMore } = await take(Math.ceil(bytes / team.size));
    const { received, total } = await exchangeAndAgree(team, parcels, hasMore, (some, other) => some || other);
    for (const [source, parcel] of received) accept(parcel, source);
    goesOn = total;
  }
}
