import { LocationLostError } from "../base/errors";
import type { Location, Service } from "../location/location";
import { Caller } from "./caller";
import { Causes } from "./causes";
import { makeDefined, type Runner } from "./define";
import { Executor } from "./executor";
import { type HandleAddress, ObjectHandle } from "./object-handle";
import { Post } from "./post";
import { Releaser } from "./release";
import { Round } from "./round";
import { Runqueue } from "./runqueue";
import type { GangState } from "./state";
import { GangTable } from "./table";

/** The parts that all gangs at one location share. */
export class Switchboard implements Service {
  readonly location: Location;
  readonly table: GangTable;
  readonly post: Post;
  readonly caller: Caller;
  readonly runqueue: Runqueue;
  readonly releaser: Releaser;
  /** Absent in the simulator, where the collector's timing would break replay. */
  readonly collected: FinalizationRegistry<ObjectHandle<unknown>> | undefined;

  constructor(location: Location, { watchCollector = true } = {}) {
    const causes = new Causes();
    this.location = location;
    this.table = new GangTable(location);
    this.post = new Post(location, this.table);
    this.caller = new Caller(location, causes);
    this.runqueue = new Runqueue(location, this.table, new Executor(location, causes));
    this.releaser = new Releaser(location, this.table, this.runqueue);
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

  #resolve([path, epoch, label]: HandleAddress, present: (handle: ObjectHandle<Runner>) => unknown): unknown {
    const state = this.table.byPath(path);
    const entry = state.registry.entries.get(epoch);
    if (entry !== undefined) return entry.face;
    if (state.rank >= 0) this.runqueue.needs = [...(this.runqueue.needs ?? []), { state, epoch }];
    return present(new ObjectHandle(this, state, epoch, label));
  }

  /** Gives up the worlds that `applies` picks: their waits fail, and so does every later use of them. */
  abandon(reason: Error, applies: (world: GangState) => boolean = () => true): void {
    const worlds = [...this.table.states.values()].filter((state) => state.parent === undefined && applies(state));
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
      this.table.free(state);
      for (const resume of state.onQuiet.splice(0)) resume();
      state.abort();
    }
    // A scan of all unanswered calls is too dear for the end of every team, most of which have no objects.
    if (gang.parent === undefined || states.some(({ registry }) => registry.epoch > 0)) {
      this.caller.refuse(
        (route) => route.state.abandoned !== undefined,
        () => reason,
      );
    }
    this.runqueue.resume();
  }

  lost(peer: number): void {
    const reason = new LocationLostError(`location ${peer} died, and the gang with it`);
    this.abandon(Object.assign(reason, { location: peer }));
  }
}
