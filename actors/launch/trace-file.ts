import * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";
import type { TraceFailure } from "../trace/format";
import type { TracePlan } from "../trace/plan";

/** A supervisor's trace, which is written when the scope closes, or when the process exits with the scope open. */
export const acquireTraceFile = Effect.fnUntraced(function* (
  plan: TracePlan,
  failureOf: () => TraceFailure | undefined,
): Effect.fn.Return<void, never, Scope.Scope> {
  const { finishTrace, makeFolder } = yield* Effect.promise(() => import("../trace/folder"));
  const finish = () => {
    process.off("exit", finish);
    finishTrace(plan, { at: performance.timeOrigin + performance.now(), failure: failureOf() });
  };
  yield* Effect.acquireRelease(
    Effect.sync(() => {
      makeFolder(plan);
      process.on("exit", finish);
    }),
    () => Effect.sync(finish),
  );
});

export function traceFailure(error: unknown, location?: number): TraceFailure {
  const message = error instanceof Error ? `${error.name}: ${error.message}` : Bun.inspect(error);
  return { message, ...(location !== undefined && { location }) };
}
