import { isTypedArray } from "../base/typed-array";
import { FIRST_TEAM_TAG } from "./exchange";
import type { Team } from "./team";

const tag = FIRST_TEAM_TAG + 1;

/** A swap under way. */
export interface Swap<Parcel> {
  /** Resolves when the parcels have left. Await it before long local work, or the neighbours wait for that work. */
  readonly sent: Promise<unknown>;
  /** The neighbours' parcels, in the order of the plan's `sources`. */
  readonly received: Promise<Parcel[]>;
}

/**
 * Who sends to whom, for traffic that repeats, such as a halo's. Once it is known, a swap takes one message for each
 * neighbour and no vote. A plan belongs to no team, so it can be kept for later calls on the same gang.
 */
export class Neighbours {
  readonly targets: readonly number[];
  readonly sources: readonly number[];

  /** Rank a must be among b's `sources` exactly if b is among a's `targets`. */
  constructor(targets: readonly number[], sources: readonly number[]) {
    this.targets = targets;
    this.sources = sources;
  }

  /** Collective, and a vote. The plan of members that know only whom they send to. */
  static async discover(team: Team, targets: readonly number[]): Promise<Neighbours> {
    return new Neighbours(targets, (await team.announce(targets, undefined, undefined)).sources);
  }

  /** The plan for replies. */
  get reversed(): Neighbours {
    return new Neighbours(this.sources, this.targets);
  }

  /**
   * Sends `parcelFor(k)` to the k-th target; each is copied before the next is asked for. If `placeFor(k)` is a typed
   * array, the k-th source's parcel lands in it. The team must have met.
   */
  swap<Parcel>(team: Team, parcelFor: (index: number) => Parcel, placeFor?: (index: number) => unknown): Swap<Parcel> {
    const { gang } = team;
    const receive = (source: number, index: number) => {
      const into = placeFor?.(index);
      return (isTypedArray(into) ? gang.recv(source, { tag, into }) : gang.recv(source, { tag })) as Promise<Parcel>;
    };
    const sends: Promise<void>[] = [];
    const receives = Promise.all(this.sources.map(receive));
    receives.catch(ignore);
    for (const [index, target] of this.targets.entries()) sends.push(gang.send(target, parcelFor(index), { tag }));
    const sent = Promise.all(sends);
    const received = sent.then(() => receives);
    // The caller may fail before it awaits either.
    received.catch(ignore);
    return { sent, received };
  }
}

function ignore(): void {}
