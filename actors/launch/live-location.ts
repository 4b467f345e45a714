import * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";
import { Switchboard } from "../gang/switchboard";
import type { FailureHandler } from "../location/endpoint";
import { acquireLocation } from "../location/location";
import { Pump } from "../location/pump";
import type { Settings } from "../location/settings";
import { Interruption } from "../team/alarm";
import type { Watch } from "../trace/plan";
import type { TransportService } from "../transport/transport";
import { watchForStalls } from "./stall-watch";

/** An endpoint that a pump drives for as long as the scope lasts. */
export const acquirePumped = Effect.fnUntraced(function* (
  settings: Settings,
  onFailure: FailureHandler,
): Effect.fn.Return<{ board: Switchboard; pump: Pump }, never, TransportService | Scope.Scope> {
  const { location, driver } = yield* acquireLocation(settings, onFailure, (started) => new Pump(started));
  return { board: new Switchboard(location), pump: driver };
});

/**
 * Makes this process a location for as long as the scope lasts. Every uncaught error in the process goes to
 * `onFailure`, and stalls are reported to the endpoint `judge`.
 */
export const acquireLiveLocation = Effect.fnUntraced(function* (
  settings: Settings,
  watch: Watch,
  judge: number,
  onFailure: FailureHandler,
): Effect.fn.Return<Switchboard, never, TransportService | Scope.Scope> {
  const probes = watch.trace || watch.progress ? yield* Effect.promise(() => import("../trace/attach")) : undefined;
  const { board, pump } = yield* acquirePumped(settings, onFailure);
  probes?.attachProbe(board.location, watch);
  const onUncaught = (error: unknown) => {
    // The waits of a run that a pool gave up, or of a call that failed, all fail, and the program need not have awaited each of them.
    const abandoned = [...board.location.gangs.states.values()].some(
      (state) => state.abandoned && state.abandoned === error,
    );
    if (!abandoned && !(error instanceof Interruption)) onFailure(error, true);
  };
  yield* Effect.acquireRelease(
    Effect.sync(() => {
      process.on("uncaughtException", onUncaught).on("unhandledRejection", onUncaught);
      return watchForStalls(board, pump, judge);
    }),
    (stopWatching) =>
      Effect.sync(() => {
        stopWatching();
        process.off("uncaughtException", onUncaught).off("unhandledRejection", onUncaught);
      }),
  );
  return board;
});
