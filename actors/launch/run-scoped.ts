import * as Cause from "effect/Cause";
import * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";

/** Runs an effect for a caller that awaits: a failure is thrown as the value it was. */
export async function runEffect<Value>(effect: Effect.Effect<Value, unknown>): Promise<Value> {
  const exit = await Effect.runPromiseExit(effect);
  if (exit._tag === "Success") return exit.value;
  throw Cause.squash(exit.cause);
}

export function runScoped<Value>(effect: Effect.Effect<Value, unknown, Scope.Scope>): Promise<Value> {
  return runEffect(Effect.scoped(effect));
}

/** A promise as an effect that fails with whatever it rejects with. */
export function awaited<Value>(start: () => Promise<Value>): Effect.Effect<Value, unknown> {
  return Effect.tryPromise({ try: start, catch: (error) => error });
}
