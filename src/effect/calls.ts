import type * as Effect from "effect/Effect";
import type { ActorGroup, ActorRef, Behaviour } from "../../actors/actor/types";
import type { Handle, Remote, RemoteAll } from "../../actors/gang/handle";
import { makeStub } from "../../actors/gang/stub";
import { attempt, type CallError } from "./errors";

/** The same methods, giving effects instead of promises. */
export type Effectful<Methods> = {
  readonly [Key in keyof Methods]: Methods[Key] extends (...args: infer Args) => Promise<infer Result>
    ? (...args: Args) => Effect.Effect<Result, CallError>
    : never;
};

type AnyMethods = Record<string, (...args: unknown[]) => Promise<unknown>>;

function effectful<Methods>(methodsFor: (signal: AbortSignal) => unknown): Effectful<Methods> {
  return makeStub(
    (method) =>
      (...args: unknown[]) =>
        attempt((signal) => (methodsFor(signal) as AnyMethods)[method]!(...args)),
  );
}

/** An actor's or a group's methods as effects. Interruption takes the call out of the mailbox, or aborts its signal. */
export function ask<Actor>(actor: ActorRef<Actor>): Effectful<Remote<Behaviour<Actor>>>;
export function ask<Actor>(group: ActorGroup<Actor>): Effectful<RemoteAll<Behaviour<Actor>>>;
export function ask(target: ActorRef<unknown> | ActorGroup<unknown>): unknown {
  return effectful((signal) => target.with({ signal }).ask);
}

/** A registered object's methods at a rank, as effects. An interrupted call still runs; its reply is dropped. */
export function at<Target>(handle: Handle<Target>, rank: number): Effectful<Remote<Target>> {
  return effectful(() => handle.at(rank));
}
