import { closeSync } from "node:fs";
import { isatty } from "node:tty";
import * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";
import { EnvironmentError, type LocationLostError } from "../base/errors";
import { allocation } from "../base/machine/allocation";
import type { Switchboard } from "../gang/switchboard";
import { flagSetting, integerSetting, type RuntimeOptions, resolveSettings, type Settings } from "../location/settings";
import type { TraceFailure } from "../trace/format";
import { planTrace, type Watch } from "../trace/plan";
import { ProgressLine } from "../trace/progress";
import { createRegion, type Layout, MAX_LOCATIONS } from "../transport/shared-memory/region";
import type { SharedMemoryTransport } from "../transport/shared-memory/transport";
import { TransportService } from "../transport/transport";
import { acquireSharedMemory, type Routing } from "./child";
import { deathError, type Ending, outOfMemoryKills } from "./death";
import { inspectedLocation, inspectFlags, profileFlags } from "./debugging";
import { checkDescriptors } from "./descriptors";
import { acquirePumped } from "./live-location";
import { onceOutcomes } from "./once";
import { storeOutcomes } from "./once-outcomes";
import { LineRelay, Outlet } from "./output";
import { collectEarlierChildren } from "./reloading";
import { type Command, isCompiled, START } from "./script";
import { type Served, TICKET_VARIABLE, type Ticket } from "./ticket";
import { acquireTraceFile } from "./trace-file";

export interface ProcessOptions extends RuntimeOptions {
  /** From 1 to 256. PARAGANG_LOCATIONS; default: the usable cores. Under MPI, the launcher decides. */
  locations?: number;
  /** Starts each line of output with its location, as `[2] `. PARAGANG_PREFIX=1. */
  prefix?: boolean;
}

/** What to start, and how many. */
export interface JobPlan {
  readonly size: number;
  readonly settings: Settings;
  readonly prefix: boolean;
  readonly watch: Watch;
  readonly command: Command;
  /** The location that waits for a debugger. */
  readonly inspected: number | undefined;
  readonly served: Served | undefined;
}

export const OLDEST_BUN = "1.5.0";
/** A process that the location started may hold its pipes open after it. */
const OUTPUT_GRACE_MS = 500;

export function checkBunVersion(version = typeof Bun === "undefined" ? undefined : Bun.version): void {
  if (version !== undefined && Bun.semver.order(version.split("-")[0]!, OLDEST_BUN) >= 0) return;
  const found = version === undefined ? "this is not Bun" : `this is ${version}`;
  throw new EnvironmentError(`paragang needs Bun ${OLDEST_BUN} or later, and ${found}. Run "bun upgrade".`);
}

export function planJob(options: ProcessOptions, command: Command, served?: Served): JobPlan {
  checkBunVersion();
  if (process.platform === "win32") throw new EnvironmentError("paragang needs Linux or macOS; on Windows, use WSL");
  const size =
    integerSetting("locations", options.locations, "PARAGANG_LOCATIONS", MAX_LOCATIONS) ??
    Math.min(MAX_LOCATIONS, allocation().cores);
  const prefix = flagSetting("prefix", options.prefix, "PARAGANG_PREFIX");
  const progress =
    isatty(2) && process.env["TERM"] !== "dumb" && !flagSetting("quiet", undefined, "PARAGANG_NO_PROGRESS");
  const watch = { trace: planTrace(served?.module ?? Bun.main), progress };
  return {
    size,
    settings: resolveSettings(options),
    prefix,
    watch,
    command,
    inspected: inspectedLocation(size),
    served,
  };
}

/** The files that a location inherits. */
interface Inheritance {
  readonly descriptor: number;
  readonly layout: Layout;
  readonly once: number | undefined;
}

interface Child {
  readonly process: Bun.Subprocess;
  /** Resolves once it has exited and its output is passed on. */
  readonly gone: Promise<void>;
}

/** Starts and watches a job's processes. It is an endpoint of their shared memory too, and talks to them there. */
export class Supervisor {
  readonly plan: JobPlan;
  readonly board: Switchboard;
  readonly transport: SharedMemoryTransport;
  /** Called when a process has ended, after all that it had sent was handled. */
  onEnding: (ending: Ending, error: () => LocationLostError) => void = () => {};
  /** Called when output can no longer be written. Later output is dropped. */
  onBrokenOutput: (error: NodeJS.ErrnoException) => void = () => {};
  /** What the trace says went wrong. */
  failure: TraceFailure | undefined;
  readonly progress: ProgressLine;
  readonly #inheritance: Inheritance;
  readonly #children = new Map<number, Child>();
  readonly #stdout = new Outlet(
    () => this.progress.makeRoom(process.stdout),
    (error) => this.onBrokenOutput(error),
  );
  readonly #stderr = new Outlet(
    () => this.progress.makeRoom(process.stderr),
    (error) => this.onBrokenOutput(error),
  );
  #oomKills = outOfMemoryKills();

  constructor(plan: JobPlan, board: Switchboard, transport: SharedMemoryTransport, inheritance: Inheritance) {
    this.plan = plan;
    this.board = board;
    this.transport = transport;
    this.#inheritance = inheritance;
    this.progress = new ProgressLine(board.location);
  }

  start(id: number): void {
    const { settings, served, command, prefix, watch, inspected } = this.plan;
    const { descriptor, layout, once } = this.#inheritance;
    const ticket: Ticket = {
      supervisor: process.pid,
      id,
      layout,
      settings,
      watch,
      served,
      inherits: once !== undefined,
    };
    const inspecting = inspectFlags(id, inspected);
    const flags = [...command.flags, ...inspecting, ...profileFlags(id)];
    // An executable would take flags for the program's own arguments.
    const { BUN_OPTIONS: given = "" } = process.env;
    const options = isCompiled() && { BUN_OPTIONS: [given, ...flags].join(" ").trim() };
    const colours = isatty(1) && isatty(2) && !process.env["NO_COLOR"] ? { FORCE_COLOR: "1" } : {};
    const child = Bun.spawn([process.execPath, ...(options ? [] : flags), ...command.args], {
      ...(served === undefined && { cwd: START.folder }),
      // The flag makes the kernel kill a location when its supervisor dies, even in a synchronous loop.
      env: {
        ...colours,
        ...process.env,
        ...options,
        BUN_FEATURE_FLAG_NO_ORPHANS: "1",
        [TICKET_VARIABLE]: JSON.stringify(ticket),
      },
      stdio: [id === 0 && served === undefined ? "inherit" : "ignore", "pipe", "pipe", descriptor, once ?? "ignore"],
      // Ctrl-C is for a pool's host to handle, perhaps with a last use of the pool.
      detached: served !== undefined,
    });
    // `unref` also covers the child's pipes, but only if it is called before they are read.
    if (served !== undefined) child.unref();
    const label = prefix ? `[${id}] ` : "";
    const stdout = new LineRelay(child.stdout, this.#stdout, label);
    const stderr = new LineRelay(child.stderr, this.#stderr, inspecting.length > 0 ? `[${id}] ` : label);
    const gone = child.exited.then(async () => {
      while (this.transport.holdsFrom(id) && this.board.location.step());
      await Promise.all([stdout.end(OUTPUT_GRACE_MS), stderr.end(OUTPUT_GRACE_MS)]);
      this.#children.delete(id);
      const ending = {
        id,
        code: child.exitCode,
        signal: child.signalCode as NodeJS.Signals | null,
        lastWords: stderr.tail,
      };
      this.onEnding(ending, () => deathError(ending, this.#kernelHasKilled()));
    });
    this.#children.set(id, { process: child, gone });
  }

  #kernelHasKilled(): boolean {
    const before = this.#oomKills;
    this.#oomKills = outOfMemoryKills();
    return this.#oomKills > before;
  }

  pidOf(id: number): number | undefined {
    return this.#children.get(id)?.process.pid;
  }

  /** Makes the processes that run now keep this one alive, which a pool's otherwise do not. */
  hold(): void {
    for (const { process } of this.#children.values()) process.ref();
  }

  kill(id: number, signal: NodeJS.Signals = "SIGKILL"): void {
    this.#children.get(id)?.process.kill(signal);
  }

  /** Resolves once every process that runs now has ended. */
  async allGone(): Promise<void> {
    await Promise.all([...this.#children.values()].map(({ gone }) => gone));
  }

  killAll(): Promise<void> {
    this.hold();
    for (const id of this.#children.keys()) this.kill(id);
    return this.allGone();
  }
}

/** A supervisor with no process started yet. When the scope closes, none is left. */
export const acquireSupervisor = Effect.fnUntraced(function* (
  plan: JobPlan,
  onFailure: (error: unknown) => void,
  over: Routing = (ring) => ring,
): Effect.fn.Return<Supervisor, never, Scope.Scope> {
  checkDescriptors(plan.size);
  collectEarlierChildren();
  let supervisor: Supervisor | undefined;
  if (plan.watch.trace) yield* acquireTraceFile(plan.watch.trace, () => supervisor?.failure);
  const region = yield* Effect.acquireRelease(
    Effect.sync(() => createRegion(plan.size + 1, plan.served !== undefined)),
    ({ descriptor }) => Effect.sync(() => closeSync(descriptor)),
  );
  const transport = yield* acquireSharedMemory(region.descriptor, region.layout, plan.size);
  const { board } = yield* Effect.provideService(
    acquirePumped(plan.settings, onFailure),
    TransportService,
    over(transport),
  );
  const outcomes = yield* Effect.promise(onceOutcomes);
  const once = outcomes.size === 0 ? undefined : storeOutcomes(outcomes);
  if (once !== undefined) yield* Effect.addFinalizer(() => Effect.sync(() => closeSync(once)));
  supervisor = new Supervisor(plan, board, transport, { ...region, once });
  return yield* Effect.acquireRelease(Effect.succeed(supervisor), (running) =>
    Effect.promise(async () => {
      running.onEnding = () => {};
      await running.killAll();
      running.progress.erase();
    }),
  );
});
