import type { CallLimits } from "../base/limits";
import type { Gang } from "../gang/gang";
import type { OneWay, Remote } from "../gang/handle";
import type { LocationInfo } from "../location/location";
import type { Reply } from "./results/types";

/** An actor's methods that others may call: all but its hooks. */
export type Behaviour<Actor> = Omit<Actor, "onStart" | "onStop">;

/** An actor's methods, each resolving to its reply. */
export type Replying<Actor> = {
  readonly [Key in keyof Remote<Actor>]: Actor[Key] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Reply<Result>>
    : never;
};

/** An actor's methods, each resolving to the replies of a group. */
export type ReplyingAll<Actor> = {
  readonly [Key in keyof Remote<Actor>]: Actor[Key] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Reply<Result>[]>
    : never;
};

/** Why an actor ended. */
export type ActorExit =
  | { readonly reason: "stopped" }
  /** It threw where no caller waited, or its process died, and it was not restarted; or it was killed. */
  | { readonly reason: "failed"; readonly error: unknown };

/** The address of an actor. It can be sent in messages, and stays good across restarts. */
export interface ActorRef<Actor> {
  /** Unique in its pool. */
  readonly id: number;
  readonly location: number;
  /**
   * Calls with a reply. What the method throws, the caller gets, and the actor lives on. A generator's reply is a stream
   * of its items, and an Effect is run.
   */
  readonly ask: Replying<Behaviour<Actor>>;
  /** One-way calls. What the method throws is a failure of the actor. */
  readonly tell: OneWay<Behaviour<Actor>>;
  /** The same actor, with limits on each `ask`. A call that is given up leaves the mailbox, or has its signal aborted. */
  with(limits: CallLimits): ActorRef<Actor>;
  /** Stops it after the messages that it already has. Its children stop too. */
  stop(): Promise<void>;
  /**
   * Ends it now and for good, and rejects its calls. If its location does not answer within the pool's `grace`, that
   * one process is replaced, and the other actors there are supervised as after any death.
   */
  kill(): Promise<void>;
  /** Resolves when it has ended for good. A restart is no end. */
  watch(): Promise<ActorExit>;
}

type Scattered<Actor, Share> = {
  readonly [Key in keyof Remote<Actor>]: Actor[Key] extends (share: Share, ...rest: infer Rest) => infer Result
    ? (...rest: Rest) => Promise<Reply<Result>[]>
    : never;
};

/** Actors that are addressed together. A member may be a group itself. A group can be sent in messages. */
export interface ActorGroup<Actor> {
  readonly members: readonly (ActorRef<Actor> | ActorGroup<Actor>)[];
  /** All its actors, through every level of nesting, in order. */
  readonly actors: readonly ActorRef<Actor>[];
  /** Calls every actor, and gathers the replies in the order of `actors`. */
  readonly ask: ReplyingAll<Behaviour<Actor>>;
  readonly tell: OneWay<Behaviour<Actor>>;
  /** The members in turn. A nested group takes one turn, and passes it to its own next. */
  next(): ActorRef<Actor>;
  /** Local. The actor with the fewest unanswered asks from this process. Equals take turns. */
  leastBusy(): ActorRef<Actor>;
  /** The same actor for the same key, wherever the group is used. */
  byKey(key: string | number | bigint): ActorRef<Actor>;
  /** Calls every actor with its own share as the first argument, and gathers the replies. */
  scatter<Share>(shares: readonly Share[]): Scattered<Behaviour<Actor>, Share>;
  /** A group whose members are the groups of actors with the same colour, in order of first appearance. */
  split(colourOf: (actor: ActorRef<Actor>, index: number) => string | number): NestedGroup<Actor>;
  with(limits: CallLimits): ActorGroup<Actor>;
  stop(): Promise<void>;
  kill(): Promise<void>;
}

export interface NestedGroup<Actor> extends ActorGroup<Actor> {
  readonly members: readonly ActorGroup<Actor>[];
}

export interface RestartPolicy {
  /** After more restarts than this within `window`, the failure escalates. Default 5. */
  limit?: number;
  /** Milliseconds. Default 60,000. */
  window?: number;
  /** Milliseconds before the first restart; doubled for each further one within `window`. Default 10. */
  backoff?: number;
  /** Milliseconds. Default 5,000. */
  maxBackoff?: number;
}

export interface ActorOptions {
  /** Lets the next message start while one awaits. Default false. */
  reentrant?: boolean;
  /** How many messages may wait. Past that, `ask` rejects with a MailboxFullError. Default: senders are slowed. */
  mailbox?: number;
  /**
   * What follows a failure, or the death of its process. "escalate", the default, stops it and fails its parent, or
   * reports to the pool's `onError` if it has none. A policy means "restart".
   */
  supervision?: "stop" | "restart" | "escalate" | RestartPolicy;
  /**
   * Milliseconds that a message may compute before it returns or first awaits. Past that it is stopped with a
   * TimeoutError and the actor fails, while its process lives on. It adds tens of microseconds to each message.
   */
  spinLimit?: number;
}

export interface SpawnOptions extends ActorOptions {
  /** Default: the location with the fewest actors. */
  location?: number;
  /** Lets `lookup` find it while it lives. */
  name?: string;
  /** Gives the actor that has this `name`, if one lives, instead of an error. The other options are then not used. */
  reuse?: boolean;
  /**
   * A folder on the host in which the actor's field `state` is kept under its `name`. A call is answered only once the
   * state that it left is on disk. `supervision` then defaults to "restart".
   */
  durable?: string;
}

export interface GroupOptions extends ActorOptions {
  /** One actor starts on each of these, which must differ. Default: all. A gang's `members` will do. */
  locations?: readonly number[];
}

/** The options, which must be given, with `args`, if the constructor needs arguments. */
export type WithArguments<Options, Args extends unknown[]> = [] extends Args
  ? [options?: Options & { args?: Args }]
  : [options: Options & { args: Args }];

/** Starts and finds actors from inside a pool. A class must be exported by the pool's module. */
export interface Actors {
  /** Resolves once the constructor and `onStart` have finished, and rejects if they throw. */
  spawn<Args extends unknown[], Actor>(
    type: new (...args: Args) => Actor,
    ...options: WithArguments<SpawnOptions, NoInfer<Args>>
  ): Promise<ActorRef<Actor>>;
  spawnGroup<Args extends unknown[], Actor>(
    type: new (...args: Args) => Actor,
    ...options: WithArguments<GroupOptions, NoInfer<Args>>
  ): Promise<ActorGroup<Actor>>;
  lookup<Actor>(name: string): Promise<ActorRef<Actor> | undefined>;
}

/** A timer of an actor. Disposing it cancels it. */
export interface ActorTimer extends Disposable {
  /** The handler does not run again, even if its message is already in the mailbox. */
  cancel(): void;
}

/** What an actor's `onStart` hook is given. Actors that it spawns are its children, and stop when it stops or restarts. */
export interface ActorContext<Actor = unknown> extends Actors {
  readonly self: ActorRef<Actor>;
  readonly location: LocationInfo;
  /** Aborted when the caller gives up the message that is being handled, or the actor fails meanwhile. */
  readonly signal: AbortSignal;
  /** Aborted when this instance stops or fails. */
  readonly lifetime: AbortSignal;
  /** For a member of `spawnGroup`: the gang of all members, for collectives within a call to the whole group. */
  readonly gang: Gang;
  /** Runs `handler`, as if it were a message, when the other actor has ended. */
  watch<Other>(other: ActorRef<Other>, handler: (exit: ActorExit) => unknown): void;
  /** Runs `handler` later, as if it were a tell, unless this instance has stopped or failed by then. */
  setTimeout(handler: () => unknown, milliseconds: number): ActorTimer;
  /** Like `setTimeout`, again and again. A tick is skipped while the last one still waits in the mailbox. */
  setInterval(handler: () => unknown, milliseconds: number): ActorTimer;
  /** Stops this actor after the messages that it already has. */
  stop(): void;
}

/** The hooks that an actor's class may have. Each may be async or return an Effect, and no message is handled meanwhile. */
export interface ActorHooks<Actor = unknown> {
  onStart?(context: ActorContext<Actor>): unknown;
  /** Also runs before a restart, but not when the process dies. */
  onStop?(exit: ActorExit): unknown;
}
