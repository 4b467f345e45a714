import * as Effect from "effect/Effect";
import type { CallOptions } from "../../actors/actor/ambient";
import type { ActorGroup, ActorRef, Behaviour } from "../../actors/actor/types";
import type { Handle, Remote } from "../../actors/gang/handle";
import { makeStub } from "../../actors/gang/stub";
import { attempt, attemptAfar, type CallError } from "./errors";
import { type ErrorOf, lift, type ValueOf } from "./replies";

/** The same methods, giving effects instead of promises. */
export type Effectful<Methods> = {
  readonly [Key in keyof Methods]: Methods[Key] extends (...args: infer Args) => Promise<infer Result>
    ? (...args: Args) => Effect.Effect<Result, CallError>
    : never;
};

/** An actor's methods as effects, with their typed failures. */
export type Asked<Actor> = {
  readonly [Key in keyof Remote<Actor>]: Actor[Key] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Effect.Effect<ValueOf<Result>, ErrorOf<Result>>
    : never;
};

/** The same for all actors of a group. */
export type AskedAll<Actor> = {
  readonly [Key in keyof Remote<Actor>]: Actor[Key] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Effect.Effect<ValueOf<Result>[], ErrorOf<Result>>
    : never;
};

type AnyMethods = Record<string, (...args: unknown[]) => Promise<unknown>>;

/** An actor's methods as effects. Interruption takes the call out of the mailbox, or interrupts the method. */
export function ask<Actor>(actor: ActorRef<Actor>): Asked<Behaviour<Actor>>;
/** A group's methods as effects that call every actor, and gather the replies. */
export function ask<Actor>(group: ActorGroup<Actor>): AskedAll<Behaviour<Actor>>;
export function ask(target: ActorRef<unknown> | ActorGroup<unknown>): unknown {
  const liftReply = "actors" in target ? (replies: unknown) => (replies as unknown[]).map(lift) : lift;
  return makeStub((method) => (...args: unknown[]) => {
    const call = (options: CallOptions) => (target.with(options).ask as AnyMethods)[method]!(...args);
    return Effect.map(attemptAfar(call), liftReply);
  });
}

/** A registered object's methods at a rank, as effects. An interrupted call still runs; its reply is dropped. */
export function at<Target>(handle: Handle<Target>, rank: number): Effectful<Remote<Target>> {
  return makeStub(
    (method) =>
      (...args: unknown[]) =>
        attempt(() => (handle.at(rank) as AnyMethods)[method]!(...args)),
  );
}
