import * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";
import type { Switchboard } from "../gang/switchboard";
import { Port } from "../location/ports";
import { type Layout, mapRegion } from "../transport/shared-memory/region";
import { SharedMemoryTransport } from "../transport/shared-memory/transport";
import { type Transport, TransportService } from "../transport/transport";
import { sendableFailure } from "../wire/copy";
import { acquireLiveLocation } from "./live-location";
import { awaited, runScoped } from "./run-scoped";
import { REGION_DESCRIPTOR, type Report, type Ticket } from "./ticket";

export function acquireSharedMemory(
  descriptor: number,
  layout: Layout,
  id: number,
): Effect.Effect<SharedMemoryTransport, never, Scope.Scope> {
  return Effect.acquireRelease(
    Effect.sync(() => new SharedMemoryTransport(mapRegion(descriptor), layout, id)),
    (transport) => Effect.sync(() => transport.close()),
  );
}

/** Resolves once the report is in shared memory, where it survives this process. */
export function report({ location }: Switchboard, message: Report): Promise<void> {
  const link = location.signal(location.transport.locations, Port.report, message);
  link.flush();
  return location.sent(link);
}

/** Waits for what was written to the output streams, as `process.exit` does not. */
export async function exitAfterOutput(code?: number): Promise<never> {
  for (const stream of [process.stdout, process.stderr]) await new Promise((resolve) => stream.write("", resolve));
  process.exit(code);
}

/** Makes an endpoint's transport of its shared memory, where not all its peers are there. */
export type Routing = (ring: SharedMemoryTransport) => Transport;

interface ServingOptions {
  /** Says whether it has dealt with a failure that need not end the process. */
  readonly absorb?: (error: unknown) => boolean;
  readonly over?: Routing;
}

/** Serves as a supervisor's location until `serve` ends or something fails, and then ends the process. */
export async function serveAsLocation(
  ticket: Ticket,
  serve: (board: Switchboard, transport: SharedMemoryTransport) => Promise<void>,
  { absorb = () => false, over = (ring) => ring }: ServingOptions = {},
): Promise<never> {
  const failure = Promise.withResolvers<{ error: unknown }>();
  const onFailure = (error: unknown, fatal = false) => {
    if (fatal || !absorb(error)) failure.resolve({ error });
  };
  const life = Effect.gen(function* () {
    const ring = yield* acquireSharedMemory(REGION_DESCRIPTOR, ticket.layout, ticket.id);
    const transport = over(ring);
    const acquire = acquireLiveLocation(ticket.settings, ticket.watch, transport.locations, onFailure);
    const board = yield* Effect.provideService(acquire, TransportService, transport);
    const served = Promise.try(serve, board, ring).catch((error: unknown) => ({ error }));
    const failed = yield* awaited(() => Promise.race([failure.promise, served]));
    if (failed === undefined) return undefined;
    const error = sendableFailure(failed.error, ticket.id);
    yield* awaited(() => report(board, { kind: "failed", error }));
    return 1;
  });
  return exitAfterOutput(await runScoped(life));
}
