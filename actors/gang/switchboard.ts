import { LocationLostError } from "../base/errors";
import type { Location, Service } from "../location/location";
import { Port } from "../location/ports";
import { Caller } from "./caller";
import { Causes } from "./causes";
import { makeDefined, type Runner } from "./define";
import { Executor } from "./executor";
import { type HandleAddress, ObjectHandle } from "./object-handle";
import { Post } from "./post";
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
  /** Absent in the simulator, where the collector's timing would break replay. */
  readonly collected: FinalizationRegistry<ObjectHandle<unknown>> | undefined;

  constructor(location: Location, { watchCollector = true } = {}) {
    const causes = new Causes();
    this.location = location;
    this.table = new GangTable(location);
    this.post = new Post(location, this.table);
    this.caller = new Caller(location, causes);
    this.runqueue = new Runqueue(location, this.table, new Executor(location, causes));
    this.collected = watchCollector ? new FinalizationRegistry((handle) => handle.release()) : undefined;
    location.services.push(this);
    location.listen(Port.release, ([path, epoch]: [string, number], source) => {
      this.runqueue.after(source, () => this.#countRelease(this.table.byPath(path), epoch));
    });
    location.inbox.resolvers.set("handle", (address: HandleAddress) => this.#resolve(address, (handle) => handle));
    location.inbox.resolvers.set("function", (address: HandleAddress) =>
      this.#resolve(address, (handle) => makeDefined(handle, address)),
    );
  }

  round(state: GangState, signature: number): Round {
    return new Round(this.location, this.post, state, signature);
  }

  #resolve([path, epoch, label]: HandleAddress, present: (handle: ObjectHandle<Runner>) => unknown): unknown {
    const state = this.table.byPath(path);
    const entry = state.registry.entries.get(epoch);
    if (entry !== undefined) return entry.face;
    if (state.rank >= 0) this.runqueue.needs = [...(this.runqueue.needs ?? []), { state, epoch }];
    return present(new ObjectHandle(this, state, epoch, label));
  }

  /**
   * Tells every member that this one is done with an object, or with the gang for epoch 0. The note follows this
   * member's calls, so whoever has a note from all of them can free the object without waiting for anybody.
   */
  release(state: GangState, epoch: number): void {
    if (state.rank < 0 || state.status === "freed" || this.location.outbox.closed) return;
    // Nothing can call into a gang that has no objects, so its members need not agree.
    if (epoch === 0 && state.registry.epoch === 0 && state.collectives.waiters().length === 0) this.table.free(state);
    else if (state.size === 1 && state.sent === state.finished) this.#countRelease(state, epoch);
    else for (const member of state.members) this.location.signal(member, Port.release, [state.path, epoch]);
  }

  #countRelease(state: GangState, epoch: number): void {
    const { releases } = state.registry;
    const count = (releases.get(epoch) ?? 0) + 1;
    if (count < state.size) {
      releases.set(epoch, count);
      return;
    }
    releases.delete(epoch);
    if (epoch === 0) this.table.free(state);
    else {
      // Whatever the object holds can go now, as no call is left that could reach it.
      (state.registry.remove(epoch)?.object as Partial<Disposable> | undefined)?.[Symbol.dispose]?.();
    }
  }

  /** Gives up the worlds that `applies` picks: their waits fail, and so does every later use of them. */
  abandon(reason: Error, applies: (world: GangState) => boolean = () => true): void {
    const states = [...this.table.states.values()].filter(({ world }) => !world.abandoned && applies(world));
    this.location.outbox.flush();
    for (const { world } of states) world.abandoned = reason;
    for (const state of states) {
      this.post.abandon(state, reason);
      this.table.free(state);
      for (const resume of state.onQuiet.splice(0)) resume();
      if (state.parent === undefined) state.aborter.abort(reason);
    }
    this.caller.refuse(
      (route) => route.state.world.abandoned !== undefined,
      () => reason,
    );
    this.runqueue.resume();
  }

  lost(peer: number): void {
    const reason = new LocationLostError(`location ${peer} died, and the gang with it`);
    this.abandon(Object.assign(reason, { location: peer }));
  }
}
