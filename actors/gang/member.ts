import { checkFunction, checkInteger, checkOptions, show } from "../base/checks";
import { twoCopiesAdvice } from "../base/copies";
import { ArgumentError } from "../base/errors";
import { isTypedArray, type TypedArray } from "../base/typed-array";
import type { GangState } from "../location/gang-state";
import type { LocationInfo } from "../location/location";
import { markOf, UNMARKED } from "../location/marks";
import { ANY_SOURCE } from "../location/matcher";
import { className } from "../location/methods";
import { runSpan } from "../location/span";
import type { LocationStorage } from "../location/storage";
import { copyValue } from "../wire/copy";
import { allReduce, allReduceArray } from "./all-reduce";
import { type Defined, makeDefined, type Runner } from "./define";
import { settle } from "./fence";
import type { Gang, Operator, RecvOptions, RootOptions, TagOptions, Widened } from "./gang";
import type { Handle } from "./handle";
import { allGather, allToAll, barrier, broadcast, gather, scatter } from "./movements";
import { ObjectHandle } from "./object-handle";
import { type Combine, combinerFor } from "./operator";
import { exclusiveScan, reduce, scan } from "./reductions";
import type { Round } from "./round";
import { describeSignature, Kind, withRoot } from "./signature";
import type { Switchboard } from "./switchboard";

const TAG = ["tag"];
const RECV_ANY = ["tag", "signal"];
const RECV = [...RECV_ANY, "into"];

/** The lists of members that users see. They are copies, since indexing a frozen array is slow and every send does it. */
const frozenCopies = new WeakMap<readonly number[], readonly number[]>();

function tagOf(call: string, options: TagOptions | undefined, known: readonly string[]): number {
  if (options === undefined) return 0;
  checkOptions(call, options, known);
  return options.tag === undefined ? 0 : checkInteger("tag", options.tag, 0, 2 ** 31 - 1);
}

/** A gang as one member sees it. This checks the user's arguments, and leaves the work to the switchboard. */
export class Member implements Gang {
  readonly rank: number;
  readonly size: number;
  readonly parent: Gang | undefined;
  readonly #board: Switchboard;
  readonly #state: GangState;

  constructor(board: Switchboard, state: GangState, parent?: Gang) {
    this.#board = board;
    this.#state = state;
    this.rank = state.rank;
    this.size = state.size;
    this.parent = parent;
  }

  static boardOf(gang: Gang): Switchboard {
    if (typeof gang === "object" && gang !== null && #board in gang) return (gang as Member).#board;
    throw new ArgumentError(
      `expected a gang, as spmd, launch and simulate pass to a program; got ${show(gang)}.${twoCopiesAdvice()}`,
    );
  }

  static stateOf(gang: Gang): GangState {
    Member.boardOf(gang);
    return (gang as Member).#state;
  }

  get id(): string {
    return this.#state.path;
  }

  get members(): readonly number[] {
    const { members } = this.#state;
    if (!frozenCopies.has(members)) frozenCopies.set(members, Object.freeze([...members]));
    return frozenCopies.get(members)!;
  }

  get hostRanks(): readonly number[] {
    const { hosts } = this.#board.location.transport;
    return this.#state.members.flatMap((member, rank) => (hosts[member] === this.location.host ? [rank] : []));
  }

  get location(): LocationInfo {
    return this.#board.location.info;
  }

  get storage(): LocationStorage {
    return this.#board.location.storage;
  }

  get signal(): AbortSignal {
    return this.#state.world.aborter.signal;
  }

  send(rank: number, value: unknown, options?: TagOptions): Promise<void> {
    const state = this.#state;
    const { location, post } = this.#board;
    try {
      state.checkUsable();
      return location.sent(post.send(state, state.locationOf("send", rank), tagOf("send", options, TAG), 0, value));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  async multicast(ranks: readonly number[], value: unknown, options?: TagOptions): Promise<void> {
    const state = this.#state;
    const { location, post } = this.#board;
    state.checkUsable();
    const tag = tagOf("multicast", options, TAG);
    const destinations = this.#locationsOf("multicast", ranks);
    const parcel = location.outbox.pack(value);
    for (const destination of destinations) post.send(state, destination, tag, 0, value, parcel);
    await location.sent();
  }

  recv<Value>(rank: number, options?: RecvOptions & { into?: TypedArray }): Promise<Value> {
    const state = this.#state;
    const { location, post } = this.#board;
    try {
      state.checkUsable();
      const tag = tagOf("recv", options, RECV);
      const into = options?.into;
      if (into !== undefined && !isTypedArray(into)) {
        throw new ArgumentError(`recv: into must be a typed array; got ${show(into)}`);
      }
      const source = state.locationOf("recv", rank);
      return post.receive(state, source, tag, 0, location.site(), into, options?.signal) as Promise<Value>;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  async recvAny<Value>(options?: RecvOptions): Promise<{ source: number; value: Value }> {
    const { location, post } = this.#board;
    this.#state.checkUsable();
    const tag = tagOf("recvAny", options, RECV_ANY);
    const received = post.receive(this.#state, ANY_SOURCE, tag, 0, location.site(), undefined, options?.signal);
    return (await received) as { source: number; value: Value };
  }

  /** Starts a collective. `plan` checks the arguments, before the collective takes a place in the order. */
  #collective<Result>(kind: number, plan: (root: number) => Step<Result>, rooted?: RootOptions): Promise<Result> {
    try {
      const root = rooted === undefined ? 0 : this.#rootOf(kind, rooted);
      const signature = rooted === undefined ? kind : withRoot(kind, root);
      const step = plan(root);
      const round = this.#board.round(this.#state, signature);
      const { probe } = this.#board.location;
      if (!probe.enabled) return step(round);
      const end = probe.begin("collective", describeSignature(kind));
      return step(round).finally(() => end());
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #rootOf(kind: number, options: RootOptions): number {
    checkOptions(describeSignature(kind), options, ["root"]);
    const { root = 0 } = options;
    this.#state.locationOf(`${describeSignature(kind)}'s root`, root);
    return root;
  }

  #checkOnePerRank(call: string, values: unknown): void {
    if (Array.isArray(values) && values.length === this.size) return;
    const got = Array.isArray(values) ? `${values.length}` : show(values);
    throw new ArgumentError(`${call} takes an array of ${this.size} values, one for each rank; got ${got}`);
  }

  #locationsOf(call: string, ranks: readonly number[]): number[] {
    if (!Array.isArray(ranks)) throw new ArgumentError(`${call} takes an array of ranks; got ${show(ranks)}`);
    const locations = ranks.map((rank) => this.#state.locationOf(call, rank));
    if (new Set(locations).size < ranks.length) throw new ArgumentError(`${call}: ${show(ranks)} repeats a rank`);
    return locations;
  }

  barrier(): Promise<void> {
    return this.#collective(Kind.barrier, () => barrier);
  }

  broadcast<Value>(value: Value | undefined, options: RootOptions = {}): Promise<Value> {
    return this.#collective(Kind.broadcast, (root) => (round) => broadcast(round, value as Value, root), options);
  }

  reduce<Value>(value: Value, operator: Operator<Widened<Value>>, options: RootOptions = {}) {
    const plan = (root: number): Step<Widened<Value> | undefined> => {
      const own = copyValue(value) as Widened<Value>;
      const combine = combinerFor("reduce", own, operator);
      return (round) => reduce(round, own, combine, root);
    };
    return this.#collective(Kind.reduce, plan, options);
  }

  allReduce<Value>(value: Value, operator: Operator<Widened<Value>>): Promise<Widened<Value>> {
    const { location } = this.#board;
    // The commonest collective skips the closures of the general path.
    if (typeof value === "number" && typeof operator === "function" && !location.probe.enabled) {
      try {
        const round = this.#board.round(this.#state, Kind.allReduce);
        return allReduce(round, value as Widened<Value>, operator as unknown as Combine<Widened<Value>>);
      } catch (error) {
        return Promise.reject(error);
      }
    }
    return this.#collective(Kind.allReduce, () => {
      const own = copyValue(value) as Widened<Value>;
      const combine = combinerFor("allReduce", own, operator);
      if (!isTypedArray(own)) return (round) => allReduce(round, own, combine);
      const intoLater = combinerFor<Widened<Value>>("allReduce", own, operator, "later");
      return (round) => allReduceArray(round, own, combine, intoLater);
    });
  }

  scan<Value>(value: Value, operator: Operator<Widened<Value>>): Promise<Widened<Value>> {
    return this.#collective(Kind.scan, () => {
      const own = copyValue(value) as Widened<Value>;
      const combine = combinerFor("scan", own, operator);
      return (round) => scan(round, own, combine);
    });
  }

  exclusiveScan<Value>(value: Value, operator: Operator<Widened<Value>>, initial: Widened<Value>) {
    return this.#collective(Kind.exclusiveScan, (): Step<Widened<Value>> => {
      const own = copyValue(value) as Widened<Value>;
      const combine = combinerFor("exclusiveScan", own, operator);
      return (round) => exclusiveScan(round, own, combine, initial);
    });
  }

  gather<Value>(value: Value, options: RootOptions = {}): Promise<Value[] | undefined> {
    return this.#collective(Kind.gather, (root) => (round) => gather(round, value, root), options);
  }

  allGather<Value>(value: Value): Promise<Value[]> {
    return this.#collective(Kind.allGather, () => (round) => allGather(round, value));
  }

  scatter<Value>(values: readonly Value[] | undefined, options: RootOptions = {}): Promise<Value> {
    const plan = (root: number): Step<Value> => {
      if (root === this.rank) this.#checkOnePerRank("scatter", values);
      return (round) => scatter(round, values!, root);
    };
    return this.#collective(Kind.scatter, plan, options);
  }

  allToAll<Value>(values: readonly Value[]): Promise<Value[]> {
    return this.#collective(Kind.allToAll, () => {
      this.#checkOnePerRank("allToAll", values);
      return (round) => allToAll(round, values);
    });
  }

  split(colour: number | string, options?: { key?: number }): Promise<Gang>;
  split(colour: number | string | undefined, options?: { key?: number }): Promise<Gang | undefined>;
  split(colour: number | string | undefined, options?: { key?: number }): Promise<Gang | undefined> {
    return this.#collective(Kind.split, () => {
      checkOptions("split", options, ["key"]);
      const key = options?.key ?? 0;
      if (!["number", "string", "undefined"].includes(typeof colour) || Number.isNaN(colour)) {
        throw new ArgumentError(`split: the colour must be a number, a string or undefined; got ${show(colour)}`);
      }
      if (!Number.isFinite(key)) throw new ArgumentError(`split: the key must be a finite number; got ${show(key)}`);
      return async (round) => {
        const choices = await allGather(round, [colour, key] as const);
        if (colour === undefined) return undefined;
        const ranks = choices.flatMap(([other], rank) => (other === colour ? [rank] : []));
        return this.subgroup(ranks.sort((some, other) => choices[some]![1] - choices[other]![1]));
      };
    });
  }

  subgroup(ranks: readonly number[]): Gang | undefined {
    this.#state.checkUsable();
    const members = this.#locationsOf("subgroup", ranks);
    if (!ranks.includes(this.rank)) return undefined;
    return new Member(this.#board, this.#board.location.gangs.makeChild(this.#state, members), this);
  }

  dispose(): void {
    const state = this.#state;
    if (state.parent === undefined) throw new ArgumentError("the outermost gang ends with its program, not by dispose");
    if (state.status !== "live") return;
    state.status = "disposed";
    this.#board.location.outbox.flush();
    if (state.teams === 0) this.#board.releaser.release(state, 0);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  register<Target extends object>(object: Target): Handle<Target> {
    if (typeof object !== "object" || object === null) {
      throw new ArgumentError(`register takes an object (for a function, use define); got ${show(object)}`);
    }
    const state = this.#state;
    state.checkUsable();
    // Only the library registers on a private gang, and a look at the stack costs as much as a small call.
    const mark = state.isPrivate ? UNMARKED : markOf(object, state.sequence);
    return ObjectHandle.of(
      this.#board,
      this.#board.location.objects.add(state, object, className(object), mark, false),
    );
  }

  define<Args extends unknown[], Result>(fn: (...args: Args) => Result): Defined<(...args: Args) => Result> {
    checkFunction("define's argument", fn);
    const run = fn as Runner["run"];
    const state = this.#state;
    state.checkUsable();
    const mark = state.isPrivate ? UNMARKED : markOf(fn, state.sequence);
    const entry = this.#board.location.objects.add(state, { run }, fn.name || "function", mark, true);
    const handle = ObjectHandle.of<Runner>(this.#board, entry);
    this.#board.definitions.add(entry);
    entry.face = makeDefined(handle, handle.address, run);
    return entry.face as Defined<(...args: Args) => Result>;
  }

  fence(): Promise<void> {
    const state = this.#state;
    const { location } = this.#board;
    return this.#collective(Kind.fence, () => async (round) => {
      await settle(location, round, state, false);
      // Buffered calls are stamped with the old count of fences, so send them before it changes.
      location.outbox.flush();
      const fences = ++state.fences;
      location.objects.recycleIds(state);
      location.hold(() => {
        state.admitted = fences;
        location.runqueue.resume();
      });
    });
  }

  flush(): void {
    this.#board.location.outbox.flush();
  }

  drain(): Promise<void> {
    const { location } = this.#board;
    location.outbox.flush();
    return location.outbox.queuedBytes > 0 ? location.sent() : location.driver.breathe();
  }

  span<Result>(name: string, fn: () => Result): Result {
    return runSpan(this.#board.location.probe, name, fn);
  }

  print(...values: unknown[]): void {
    if (this.rank === 0) console.log(...values);
  }
}

type Step<Result> = (round: Round) => Promise<Result>;
