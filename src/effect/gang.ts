import type * as Effect from "effect/Effect";
import { CurrentGang, contextOf, runEffect } from "../../actors/actor/results/effects";
import { RUN_SETTING } from "../../actors/actor/results/results";
import type { Gang, TagOptions } from "../../actors/gang/gang";
import { type SpmdOptions, spmd as spmdPromise } from "../../actors/launch/spmd";
import { attempt, type CallError } from "./errors";

/**
 * Any call on the current gang, or on a layer that takes one, as an effect. Interruption aborts `signal`.
 * A collective cannot be withdrawn: interrupted, it completes in the background, and the order of collectives holds.
 */
export function withGang<Value>(
  call: (gang: Gang, signal: AbortSignal) => Promise<Value>,
): Effect.Effect<Value, CallError, CurrentGang> {
  return CurrentGang.use((gang) => attempt((signal) => call(gang, signal)));
}

/** A receive that interruption withdraws, so that no message is lost to a timeout or a race. */
export function recv<Value = unknown>(
  rank: number,
  options?: TagOptions,
): Effect.Effect<Value, CallError, CurrentGang> {
  return withGang((gang, signal) => gang.recv<Value>(rank, { ...options, signal }));
}

declare const FAILURE: unique symbol;

/** A function that `pool.run`, `spmd` and `simulate` can run, and that remembers how its effect may fail. */
export type EffectProgram<Args extends unknown[], Value, Failure> = ((gang: Gang, ...args: Args) => Promise<Value>) & {
  readonly [FAILURE]?: { readonly failure: Failure };
};

export type FailureOf<Program> = Program extends { readonly [FAILURE]?: { readonly failure: infer Failure } }
  ? unknown extends Failure
    ? never
    : Failure
  : never;

/**
 * Makes a program of an effect. When a pool gives up the run, the effect is interrupted on every location. Services
 * other than the gang come from the pool's `locationLayer`.
 */
export function program<Args extends unknown[], Value, Failure, Needs = CurrentGang>(
  body: (...args: Args) => Effect.Effect<Value, Failure, Needs>,
): EffectProgram<Args, Value, Failure> {
  return async (gang, ...args) => {
    const { services, ambient } = gang.storage.tryGet(RUN_SETTING) ?? {};
    return runEffect(body(...args), contextOf(services, ambient, gang), gang.location.id, gang) as Value;
  };
}

/** Like `spmd` from "paragang": runs the effect on every location, and succeeds with location 0's value. */
export function spmd<Value, Failure>(
  effect: Effect.Effect<Value, Failure, CurrentGang>,
  options?: Omit<SpmdOptions, "signal">,
): Effect.Effect<Value, Failure | CallError> {
  return attempt<Value, Failure>((signal) =>
    spmdPromise(
      program(() => effect),
      { ...options, signal },
    ),
  );
}
