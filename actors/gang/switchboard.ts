import { LocationLostError } from "../base/errors";
import type { GangState } from "../location/gang-state";
import type { Location, Service } from "../location/location";
import { Caller } from "./caller";
import { makeDefined, type Runner } from "./define";
import { Definitions } from "./definitions";
import { type HandleAddress, ObjectHandle } from "./object-handle";
import { Post } from "./post";
import { Releaser } from "./release";
import { Round } from "./round";

/** The protocols that all gangs at one location share: messages and collectives, outgoing calls, and releases. */
export class Switchboard implements Service {
  readonly location: Location;
  readonly post: Post;
  readonly caller: Caller;
  readonly releaser: Releaser;
  readonly definitions: Definitions;
  /** Absent in the simulator, where the collector's timing would break replay. */
  readonly collected: FinalizationRegistry<ObjectHandle<unknown>> | undefined;

  constructor(location: Location, { watchCollector = true } = {}) {
    this.location = location;
    this.post = new Post(location);
    this.caller = new Caller(location);
    this.releaser = new Releaser(location);
    this.definitions = new Definitions(location.objects);
    this.collected = watchCollector ? new FinalizationRegistry((handle) => handle.release()) : undefined;
    location.services.push(this);
    location.inbox.resolvers.set("handle", (address: HandleAddress) => this.#resolve(address, (handle) => handle));
    location.inbox.resolvers.set("function", (address: HandleAddress) =>
      this.#resolve(address, (handle) => makeDefined(handle, address)),
    );
  }

  round(state: GangState, signature: number, call?: string): Round {
    return new Round(this.location, this.post, state, signature, call);
  }

  #resolve([path, epoch, label, mark]: HandleAddress, present: (handle: ObjectHandle<Runner>) => unknown): unknown {
    const { gangs, objects, runqueue, id } = this.location;
    const state = gangs.byPath(path);
    const entry = objects.get(state, epoch);
    if (entry !== undefined && objects.mismatch(entry, mark, id) === undefined) return entry.face;
    if (state.rank >= 0) runqueue.needs = [...(runqueue.needs ?? []), { state, epoch }];
    return present(new ObjectHandle(this, state, epoch, label, mark));
  }

  /** Gives up the worlds that `applies` picks: their waits fail, and so does every later use of them. */
  abandon(reason: Error, applies: (world: GangState) => boolean = () => true): void {
    const worlds = [...this.location.gangs.states.values()].filter(
      (state) => state.parent === undefined && applies(state),
    );
    for (const world of worlds) this.giveUp(world, reason);
  }

  /** Gives up one gang and all inside it, on this location alone. `landings` is as in `Post.abandon`. */
  giveUp(gang: GangState, reason: Error, landings?: Promise<unknown>[]): void {
    if (gang.abandoned !== undefined) return;
    const states = [gang];
    for (const state of states) {
      state.abandoned = reason;
      for (const child of state.children) if (child.abandoned === undefined) states.push(child);
    }
    this.location.outbox.flush();
    for (const state of states) {
      this.post.abandon(state, reason, landings);
      this.location.gangs.free(state);
      for (const resume of state.onQuiet.splice(0)) resume();
      state.abort();
    }
    // Scanning all unanswered calls is too slow to do at the end of every team, so skip it for those that registered no
    // object.
    if (gang.parent === undefined || states.some(({ epoch }) => epoch > 0)) {
      this.caller.refuse(
        (route) => route.state.abandoned !== undefined,
        () => reason,
      );
    }
    this.location.runqueue.resume();
  }

  lost(peer: number): void {
    const reason = new LocationLostError(`location ${peer} died, and the gang with it`);
    this.abandon(Object.assign(reason, { location: peer }));
  }
}
