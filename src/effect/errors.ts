import * as Effect from "effect/Effect";
import { AMBIENT, type CallOptions } from "../../actors/actor/ambient";
import { ambientOf } from "../../actors/actor/results/effects";
import { describeFailure, ProgramFailedError } from "../../actors/actor/results/failure";
import type * as runtime from "../../actors/base/errors";
import { ParagangError } from "../../actors/base/errors";
import { registerClass } from "../../actors/wire/classes";
import type { LayerError } from "./layer-errors";
import "./layer-errors";

/** Any error that the runtime itself raises. */
export type RuntimeError = InstanceType<(typeof runtime)[Exclude<keyof typeof runtime, "ParagangError">]>;

/** The called code threw something that is not paragang's. `cause` is what it threw. */
export class RemoteError extends ParagangError {
  readonly _tag = "RemoteError";
}

registerClass(RemoteError, { name: "RemoteError" });

/** How any call may fail, besides the typed failures of the function that it calls. */
export type CallError = RuntimeError | LayerError | RemoteError;

/** What a rejection comes to as a typed failure. */
export function classify(thrown: unknown): unknown {
  if (thrown instanceof ProgramFailedError) return thrown.cause;
  return thrown instanceof ParagangError ? thrown : new RemoteError(describeFailure(thrown), { cause: thrown });
}

/** A call as an effect. Interrupting the effect aborts `signal`. */
export function attempt<Value, Failure = never>(
  call: (signal: AbortSignal) => Promise<Value>,
): Effect.Effect<Value, CallError | Failure> {
  return Effect.tryPromise({
    try: (signal) => call(signal),
    catch: (thrown) => classify(thrown) as CallError | Failure,
  });
}

/** Like `attempt`, with options for the call that also carry the fiber's span and log settings. */
export function attemptAfar<Value>(call: (options: CallOptions) => Promise<Value>): Effect.Effect<Value, CallError> {
  return Effect.contextWith((context: Parameters<typeof ambientOf>[0]) =>
    attempt((signal) => call({ signal, [AMBIENT]: ambientOf(context) })),
  );
}
