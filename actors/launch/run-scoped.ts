import * as Cause from "effect/Cause";
import * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";

/** Runs an effect in a scope of its own, for a caller that awaits: a failure is thrown as the value it was. */
export async function runScoped<Value>(effect: Effect.Effect<Value, unknown, Scope.Scope>): Promise<Value> {
  const exit = await Effect.runPromiseExit(Effect.scoped(effect));
  if (exit._tag === "Success") return exit.value;
  throw Cause.squash(exit.cause);
}

/** A promise as an effect that fails with whatever it rejects with. */
export function awaited<Value>(start: () => Promise<Value>): Effect.Effect<Value, unknown> {
  return Effect.tryPromise({ try: start, catch: (error) => error });
}
