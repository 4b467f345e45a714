import * as Cause from "effect/Cause";
import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import type { Gang, TagOptions } from "../../actors/gang/gang";
import { type SpmdOptions, spmd as spmdPromise } from "../../actors/launch/spmd";
import { attempt, type CallError, ProgramFailedError } from "./errors";

/** The gang that an effect runs in. Provide it again to run part of a program in a nested gang. */
export class CurrentGang extends Context.Service<CurrentGang, Gang>()("paragang/CurrentGang") {}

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

/** Makes a program of an effect. When a pool gives up the run, the effect is interrupted on every location. */
export function program<Args extends unknown[], Value, Failure>(
  body: (...args: Args) => Effect.Effect<Value, Failure, CurrentGang>,
): EffectProgram<Args, Value, Failure> {
  return async (gang, ...args) => {
    const effect = Effect.mapError(body(...args), (failure) => new ProgramFailedError(failure));
    const exit = await Effect.runPromiseExit(Effect.provideService(effect, CurrentGang, gang), { signal: gang.signal });
    if (exit._tag === "Success") return exit.value;
    throw Cause.squash(exit.cause);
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
