import { DisposedError } from "../base/errors";
import { PeerTable } from "../base/peer-table";
import type { GangState } from "../location/gang-state";
import type { Location } from "../location/location";
import { UNMARKED } from "../location/marks";
import { methodOf } from "../location/methods";
import type { Entry } from "../location/objects";
import { REFERENCE_KEY } from "../wire/classes";
import type { Caller, Route } from "./caller";
import type { Handle, OneWay, Remote, RemoteAll } from "./handle";
import type { Releaser } from "./release";
import { makeStub } from "./stub";

export type HandleAddress = [path: string, epoch: number, label: string, mark: number];

/** What a handle needs from its location's switchboard. */
interface HandleOwner {
  readonly location: Location;
  readonly caller: Caller;
  readonly releaser: Releaser;
  readonly collected: FinalizationRegistry<ObjectHandle<unknown>> | undefined;
}

type AnyMethods = Record<string, (...args: unknown[]) => unknown>;

// Two functions, not one with a flag, so that each hot call site sees a single callee.
function asker(caller: Caller, route: Route) {
  return (...args: unknown[]) => caller.ask(route, args);
}

function teller(caller: Caller, route: Route) {
  return (...args: unknown[]) => caller.tell(route, args);
}

export class ObjectHandle<Target> implements Handle<Target> {
  readonly state: GangState;
  readonly epoch: number;
  released = false;
  capped = true;
  readonly #board: HandleOwner;
  readonly #label: string;
  readonly #mark: number;
  /**
   * A defined function's entry may be held only weakly by the location. This keeps it alive while the program has the
   * handle.
   */
  pinned: Entry | undefined;
  readonly #asking = new PeerTable<Remote<Target>>();
  readonly #telling = new PeerTable<OneWay<Target>>();
  #askingAll: RemoteAll<Target> | undefined;
  #tellingAll: OneWay<Target> | undefined;

  constructor(board: HandleOwner, state: GangState, epoch: number, label: string, mark: number) {
    this.#board = board;
    this.state = state;
    this.epoch = epoch;
    this.#label = label;
    this.#mark = mark;
  }

  /** The handle for an entry that was just added. */
  static of<Target>(board: HandleOwner, entry: Entry): ObjectHandle<Target> {
    const handle = new ObjectHandle<Target>(board, entry.gang, entry.epoch, entry.label, entry.mark);
    if (entry.id < 0) handle.pinned = entry;
    entry.face = handle;
    board.location.runqueue.resume();
    return handle;
  }

  get address(): HandleAddress {
    return [this.state.path, this.epoch, this.#label, this.#mark];
  }

  get [REFERENCE_KEY](): unknown {
    return ["handle", this.address];
  }

  get #entry(): Entry {
    const { objects, id } = this.#board.location;
    const entry = objects.get(this.state, this.epoch);
    const mismatch = entry && objects.mismatch(entry, this.#mark, id);
    if (mismatch !== undefined) throw mismatch;
    if (entry !== undefined) return entry;
    const reason =
      this.state.rank < 0
        ? "this location is not in its gang"
        : this.epoch > this.state.epoch && this.state.status !== "freed"
          ? "this location has not registered it yet"
          : "it was unregistered or disposed";
    throw new DisposedError(`there is no local ${this.#label}: ${reason}`);
  }

  get local(): Target {
    return this.#entry.object as Target;
  }

  get id(): number {
    return this.#entry.id;
  }

  at(rank: number): Remote<Target> {
    return this.#asking.get(rank) ?? this.#asking.set(rank, this.#stub("at", rank, asker));
  }

  tell(rank: number): OneWay<Target> {
    return this.#telling.get(rank) ?? this.#telling.set(rank, this.#stub("tell", rank, teller));
  }

  #stub<Stub>(call: string, rank: number, bind: (caller: Caller, route: Route) => unknown): Stub {
    const destination = this.state.locationOf(call, rank);
    return makeStub((method) => bind(this.#board.caller, this.#route(destination, method)));
  }

  #route(destination: number, method: string): Route {
    const { outbox, names, objects } = this.#board.location;
    const label = `${this.#label}.${method}`;
    this.#noteCall(destination);
    // If this member's own object lacks the method, it is only a placeholder, and is not compared with the target's.
    const own = objects.get(this.state, this.epoch);
    const isStandIn = own?.mark === this.#mark && methodOf(own.object, method) === undefined;
    return {
      link: outbox.link(destination),
      state: this.state,
      epoch: this.epoch,
      mark: isStandIn ? UNMARKED : this.#mark,
      method: names.method(method),
      capped: this.capped,
      label,
      argumentsLabel: `${label}'s arguments`,
      charged: undefined,
    };
  }

  #noteCall(destination: number): void {
    const { state, epoch } = this;
    const isGone = epoch <= state.epoch && this.#board.location.objects.get(state, epoch) === undefined;
    if (state.rank < 0 || isGone) return;
    for (const key of [0, epoch]) state.called.set(key, (state.called.get(key) ?? new Set<number>()).add(destination));
  }

  atAll(): RemoteAll<Target> {
    this.#askingAll ??= makeStub<RemoteAll<Target>>((method) => {
      const calls = this.state.members.map((_, rank) => (this.at(rank) as AnyMethods)[method]!);
      return (...args: unknown[]) => Promise.all(calls.map((call) => call(...args)));
    });
    return this.#askingAll;
  }

  tellAll(): OneWay<Target> {
    this.#tellingAll ??= makeStub<OneWay<Target>>((method) => {
      const calls = this.state.members.map((_, rank) => (this.tell(rank) as AnyMethods)[method]!);
      return (...args: unknown[]) => {
        for (const call of calls) call(...args);
      };
    });
    return this.#tellingAll;
  }

  unregister(): void {
    this.pinned = undefined;
    const entry = this.#board.location.objects.remove(this.state, this.epoch);
    if (entry === undefined) return;
    for (const cancel of entry.running) cancel(new DisposedError(`${this.#label} was unregistered during the call`));
    entry.running.clear();
  }

  /** Unregisters the object once every member has released it. */
  release(): void {
    if (this.released) return;
    this.released = true;
    this.#board.releaser.release(this.state, this.epoch);
  }

  releaseWith(owner: object): void {
    this.#board.collected?.register(owner, this);
  }

  [Symbol.dispose](): void {
    this.release();
  }

  [Bun.inspect.custom](): string {
    return `Handle<${this.#label}>`;
  }
}
