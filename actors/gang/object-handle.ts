import { DisposedError } from "../base/errors";
import { REFERENCE_KEY } from "../wire/classes";
import type { Caller, Route } from "./caller";
import { className } from "./executor";
import type { Handle, OneWay, Remote, RemoteAll } from "./handle";
import type { Entry } from "./registry";
import type { GangState } from "./state";
import { makeStub } from "./stub";
import type { Switchboard } from "./switchboard";

export type HandleAddress = [path: string, epoch: number, label: string];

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
  readonly #board: Switchboard;
  readonly #label: string;
  readonly #asking: Remote<Target>[] = [];
  readonly #telling: OneWay<Target>[] = [];
  #askingAll: RemoteAll<Target> | undefined;
  #tellingAll: OneWay<Target> | undefined;

  constructor(board: Switchboard, state: GangState, epoch: number, label: string) {
    this.#board = board;
    this.state = state;
    this.epoch = epoch;
    this.#label = label;
  }

  static register<Target extends object>(board: Switchboard, state: GangState, object: Target, label?: string) {
    state.checkUsable();
    const entry = state.registry.add(object);
    const handle = new ObjectHandle<Target>(board, state, state.registry.epoch, label ?? className(object));
    entry.face = handle;
    board.runqueue.resume();
    return { handle, entry };
  }

  get address(): HandleAddress {
    return [this.state.path, this.epoch, this.#label];
  }

  get [REFERENCE_KEY](): unknown {
    return ["handle", this.address];
  }

  get #entry(): Entry {
    const entry = this.state.registry.entries.get(this.epoch);
    if (entry !== undefined) return entry;
    const reason =
      this.state.rank < 0
        ? "this location is not in its gang"
        : this.epoch > this.state.registry.epoch && this.state.status !== "freed"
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
    this.#asking[rank] ??= this.#stub<Remote<Target>>("at", rank, asker);
    return this.#asking[rank];
  }

  tell(rank: number): OneWay<Target> {
    this.#telling[rank] ??= this.#stub<OneWay<Target>>("tell", rank, teller);
    return this.#telling[rank];
  }

  #stub<Stub>(call: string, rank: number, bind: (caller: Caller, route: Route) => unknown): Stub {
    const destination = this.state.locationOf(call, rank);
    return makeStub((method) => bind(this.#board.caller, this.#route(destination, method)));
  }

  #route(destination: number, method: string): Route {
    const { outbox, names } = this.#board.location;
    const label = `${this.#label}.${method}`;
    if (this.state.rank >= 0) this.state.registry.noteCall(this.epoch, destination);
    return {
      link: outbox.link(destination),
      state: this.state,
      epoch: this.epoch,
      method: names.method(method),
      capped: this.capped,
      label,
      argumentsLabel: `${label}'s arguments`,
      charged: undefined,
    };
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
    const entry = this.state.registry.remove(this.epoch);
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
