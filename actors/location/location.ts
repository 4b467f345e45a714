import * as Cause from "effect/Cause";
import * as Effect from "effect/Effect";
import * as Fiber from "effect/Fiber";
import * as Random from "effect/Random";
import type * as Scope from "effect/Scope";
import { TransportService } from "../transport/transport";
import { Causes } from "./causes";
import { type Driver, Endpoint, type FailureHandler } from "./endpoint";
import { Executor } from "./executor";
import { GangTable } from "./gang-table";
import { ObjectTable } from "./objects";
import { Runqueue } from "./runqueue";
import type { Settings } from "./settings";
import { SlotTable } from "./storage";

export type { Dependency, LocationInfo, Service } from "./endpoint";

/**
 * A location is an actor. Other locations reach it only by messages, which its endpoint takes in one at a time, and it
 * alone touches the four things that it owns.
 */
export class Location extends Endpoint {
  /** Its registered objects and defined functions, of all gangs. */
  readonly objects = new ObjectTable();
  /** Its metadata: the gangs that it knows, each with its members, its logical clock and its counts of calls. */
  readonly gangs = new GangTable(this, this.objects);
  /** On whose behalf the running call acts. */
  readonly causes = new Causes();
  /** The calls that have arrived: each runs at once, or waits here until its object is registered. */
  readonly runqueue = new Runqueue(this, this.gangs, new Executor(this, this.objects, this.causes));
  /** The values that the program and the library's layers keep here. */
  readonly storage = new SlotTable();

  /** Afterwards no message is taken in or sent, no call starts, and what was stored is disposed. */
  end(): void {
    try {
      this.driver.stop();
      this.runqueue.clear();
      this.meter?.close();
      this.storage.destroyAll();
    } finally {
      this.close();
    }
  }
}

/**
 * Starts a location on the transport, clock and randomness in the context. Its life is a fiber of the scope: the fiber
 * starts the driver that `drive` makes, and when it is interrupted, the location ends. The driver's loop is plain
 * code, as a fiber's step costs about as much as a message.
 */
export const acquireLocation = Effect.fnUntraced(function* <Driving extends Driver>(
  settings: Settings,
  onFailure: FailureHandler,
  drive: (location: Location) => Driving,
): Effect.fn.Return<{ location: Location; driver: Driving }, never, TransportService | Scope.Scope> {
  const transport = yield* TransportService;
  const randomness = yield* Random.Random;
  const clock = yield* Effect.clockWith(Effect.succeed);
  const random = () => randomness.nextDoubleUnsafe();
  const now = () => clock.currentTimeMillisUnsafe();
  const location = new Location({ transport, settings, random, now, onFailure });
  const driver = drive(location);
  const life = Effect.acquireUseRelease(
    Effect.sync(() => location.drivenBy(driver)),
    () => Effect.never,
    () => Effect.sync(() => location.end()),
  );
  yield* Effect.acquireRelease(Effect.forkDetach(life, { startImmediately: true }), interruptAndReport);
  return { location, driver };
});

/** Unlike the finalizer of `forkScoped`, this passes on what a slot's `dispose` has thrown. */
const interruptAndReport = Effect.fnUntraced(function* (fiber: Fiber.Fiber<never>) {
  yield* Fiber.interrupt(fiber);
  const exit = yield* Fiber.await(fiber);
  if (exit._tag === "Failure" && Cause.hasDies(exit.cause)) yield* Effect.die(Cause.squash(exit.cause));
});
