import type { NumberArray, TypedArray } from "../base/typed-array";
import type { LocationInfo } from "../location/location";
import type { LocationStorage } from "../location/storage";
import type { Defined } from "./define";
import type { Handle } from "./handle";

export interface TagOptions {
  /** An integer from 0 to 2^31 - 1. A message is received only under its own tag. Default 0. */
  tag?: number;
}

export interface RecvOptions extends TagOptions {
  /** Gives up the wait, as with `AbortSignal.timeout(1000)`. No message is lost by that. */
  signal?: AbortSignal;
}

export interface RootOptions {
  /** Default 0. */
  root?: number;
}

/** What a reduction's operator works on: the elements of a typed array, and any other value whole. */
export type Operand<Value> = Value extends NumberArray ? number : Value extends TypedArray ? bigint : Value;

/** Must be associative, and not async. `earlier` always comes from lower ranks, so it need not commute. */
export type Operator<Value> = (earlier: Operand<Value>, later: Operand<Value>) => Operand<Value>;

/** A literal such as `1` starts a reduction of numbers, not of ones. */
export type Widened<Value> = Value extends number
  ? number
  : Value extends boolean
    ? boolean
    : Value extends bigint
      ? bigint
      : Value extends string
        ? string
        : Value;

/**
 * A group of locations, as one of them sees it.
 *
 * Values are copied when they are sent. Every member must make the collective calls, and `register` and `define`,
 * in the same order. Collectives take O(log size) steps, except `allToAll`.
 */
export interface Gang extends Disposable {
  /** This location's place in the gang, from 0. */
  readonly rank: number;
  readonly size: number;
  /** Names the gang, alike on all its members. */
  readonly id: string;
  /** The gang that this one was made from. */
  readonly parent: Gang | undefined;
  /** The location id of each rank. */
  readonly members: readonly number[];
  /** The ranks that share this location's host, itself included, ascending. */
  readonly hostRanks: readonly number[];
  readonly location: LocationInfo;
  /** This location's own values, shared by all its gangs. */
  readonly storage: LocationStorage;
  /** Aborted when a pool gives up the run. Long computations may check it. */
  readonly signal: AbortSignal;

  /** Sends at once. Resolves when the channel has taken the message, which needs no matching `recv`. */
  send(rank: number, value: unknown, options?: TagOptions): Promise<void>;
  /** Like a `send` to each rank, with the value encoded once. */
  multicast(ranks: readonly number[], value: unknown, options?: TagOptions): Promise<void>;
  /** The next message from `rank` with the tag, placed in `into`, which must have its kind and length. */
  recv<Array extends TypedArray>(rank: number, options: RecvOptions & { into: Array }): Promise<Array>;
  /** The next message from `rank` with the tag. */
  recv<Value = unknown>(rank: number, options?: RecvOptions): Promise<Value>;
  /** The next message with the tag from any rank. */
  recvAny<Value = unknown>(options?: RecvOptions): Promise<{ source: number; value: Value }>;

  /** Collective. Resolves once all members have called it. It does not wait for remote calls: see `fence`. */
  barrier(): Promise<void>;
  /** Collective. The root's value, on every member. */
  broadcast<Value>(value: Value | undefined, options?: RootOptions): Promise<Value>;
  /** Collective. All values folded in rank order, at the root; undefined elsewhere. */
  reduce<Value>(
    value: Value,
    operator: Operator<Widened<Value>>,
    options?: RootOptions,
  ): Promise<Widened<Value> | undefined>;
  /** Collective. All values folded in rank order, with the same bits on every member. */
  allReduce<Value>(value: Value, operator: Operator<Widened<Value>>): Promise<Widened<Value>>;
  /** Collective. All values by rank, at the root; undefined elsewhere. */
  gather<Value>(value: Value, options?: RootOptions): Promise<Value[] | undefined>;
  /** Collective. All values by rank. */
  allGather<Value>(value: Value): Promise<Value[]>;
  /** Collective. The root gives one value for each rank, and each member gets its own. */
  scatter<Value>(values: readonly Value[] | undefined, options?: RootOptions): Promise<Value>;
  /** Collective. Takes one value for each destination, and gives one from each source. A message per pair. */
  allToAll<Value>(values: readonly Value[]): Promise<Value[]>;
  /** Collective. The fold of the values of ranks 0 to this one. */
  scan<Value>(value: Value, operator: Operator<Widened<Value>>): Promise<Widened<Value>>;
  /** Collective. The fold of `initial` and the values of all lower ranks. */
  exclusiveScan<Value>(
    value: Value,
    operator: Operator<Widened<Value>>,
    initial: NoInfer<Widened<Value>>,
  ): Promise<Widened<Value>>;

  /** Collective. The gang of the members with the same colour, ranked by `key` and then by their rank here. */
  split(colour: number | string, options?: { key?: number }): Promise<Gang>;
  /** Collective. A member with no colour joins no gang. */
  split(colour: number | string | undefined, options?: { key?: number }): Promise<Gang | undefined>;
  /** Local. The gang of these ranks, in this order; undefined if this one is not among them. All of them must call it. */
  subgroup(ranks: readonly number[]): Gang | undefined;
  /** Local. Ends this member's use of a nested gang. Its objects answer calls until all members have disposed it. */
  dispose(): void;

  /** Local. Makes an object's methods callable from other locations. Calls that come early wait for it. */
  register<Target extends object>(object: Target): Handle<Target>;
  /** Local. Names a function so that messages can refer to it. Each location runs its own. `using` frees it. */
  define<Args extends unknown[], Result>(fn: (...args: Args) => Result): Defined<(...args: Args) => Result>;
  /**
   * Collective. Resolves when all calls to objects of this gang and the gangs nested in it have finished, with the
   * calls that they caused. Calls made after it wait until their target has left the fence too.
   */
  fence(): Promise<void>;
  /** Local. Sends buffered calls now, say before a long computation. No program needs it to be correct. */
  flush(): void;
  /** Resolves when the calls that `tell` has queued have left this location. */
  drain(): Promise<void>;

  /** Local. Calls `fn` and returns its result. A trace shows `name` until it returns, or until its promise settles. */
  span<Result>(name: string, fn: () => Result): Result;
  /** Local. Like `console.log`, on rank 0 only. */
  print(...values: unknown[]): void;
}
