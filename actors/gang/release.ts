import { childrenOf, parentOf } from "../base/tree";
import { countFinished, countSent, type GangState } from "../location/gang-state";
import type { Location } from "../location/location";
import { Port } from "../location/ports";

/** Follows a member's calls to a peer, which answers with DONE once it has started them all. */
const PROBE = 0;
/** Also travels up the tree: every member below the sender has released the object, and their calls have arrived. */
const DONE = 1;
/** Travels down the tree. */
const FREE = 2;

type Note = [kind: number, path: string, epoch: number];

/**
 * Frees an object, or a gang for epoch 0, once every member has released it and no call to it is under way. Nobody
 * waits for that. A member sends notes only to its neighbours in a tree and to the peers that it has called.
 * The notes count as calls, so a fence waits for a release that all members have made.
 */
export class Releaser {
  readonly #location: Location;

  constructor(location: Location) {
    this.#location = location;
    location.listen(Port.release, ([kind, path, epoch]: Note, source) => {
      const state = location.gangs.byPath(path);
      if (kind === PROBE) location.runqueue.after(source, () => this.#send(source, DONE, state, epoch));
      else if (kind === DONE) this.#count(state, epoch, -1);
      else this.#free(state, epoch);
      countFinished(chargedFor(state, epoch), 1);
    });
  }

  /** This member is done with the object. */
  release(state: GangState, epoch: number): void {
    if (state.rank < 0 || state.status === "freed" || this.#location.outbox.closed) return;
    // Nothing can call into a gang that has no objects, so its members need not agree.
    if (epoch === 0 && state.epoch === 0 && state.collectives.waiting === 0) this.#location.gangs.free(state);
    else if (state.size === 1 && state.sent === state.finished) this.#free(state, epoch);
    else {
      const called = state.called.get(epoch) ?? new Set<number>();
      for (const peer of called) this.#send(peer, PROBE, state, epoch);
      this.#count(state, epoch, called.size - 1);
    }
  }

  #count(state: GangState, epoch: number, change: number): void {
    if (state.status === "freed") return;
    const { releases } = state;
    const missing = (releases.get(epoch) ?? 1 + childrenOf(state.rank, state.size).length) + change;
    if (missing > 0) {
      releases.set(epoch, missing);
      return;
    }
    releases.delete(epoch);
    if (state.rank === 0) this.#free(state, epoch);
    else this.#send(state.members[parentOf(state.rank)]!, DONE, state, epoch);
  }

  #free(state: GangState, epoch: number): void {
    for (const child of childrenOf(state.rank, state.size)) this.#send(state.members[child]!, FREE, state, epoch);
    if (epoch === 0) this.#location.gangs.free(state);
    else (this.#location.objects.remove(state, epoch)?.object as Partial<Disposable> | undefined)?.[Symbol.dispose]?.();
  }

  #send(location: number, kind: number, state: GangState, epoch: number): void {
    if (state.abandoned !== undefined) return;
    countSent(chargedFor(state, epoch));
    this.#location.signal(location, Port.release, [kind, state.path, epoch] satisfies Note);
  }
}

/** The gang whose fence counts a note. A disposed gang has no more fences of its own. */
function chargedFor(state: GangState, epoch: number): GangState | undefined {
  return epoch === 0 ? state.parent : state;
}
