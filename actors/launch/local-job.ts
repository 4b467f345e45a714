import * as Effect from "effect/Effect";
import { LocationLostError } from "../base/errors";
import { watchLimits } from "../base/limits";
import { type Program, World } from "../gang/program";
import { Port } from "../location/ports";
import { copyValue } from "../wire/copy";
import { exitAfterOutput, report, serveAsLocation } from "./child";
import { deadlockError, WAITS_ON_OWN_PROMISE } from "./deadlock-report";
import { exitCodeOf } from "./death";
import { failureText } from "./failure-text";
import { NoticeRelay, runUntilNotice, STOPPED, STOPPED_CODE } from "./notice";
import { RUN_AGAIN, setStage } from "./once";
import { succeedEarlier } from "./reloading";
import { awaited, runScoped } from "./run-scoped";
import { judgeStalls } from "./stall-watch";
import { acquireSupervisor, type JobPlan, type Supervisor } from "./supervisor";
import type { Report, Ticket } from "./ticket";
import { traceFailure } from "./trace-file";

/** When one location calls `process.exit(0)`, how long the others have to do the same, once they have started. */
const QUIT_GRACE_MS = 1000;
/** 128 + SIGPIPE. */
const BROKEN_PIPE = 141;
const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

type Outcome =
  | { readonly kind: "returned"; readonly value: unknown; readonly code: number }
  | { readonly kind: "failed"; readonly error: unknown; readonly location?: number; readonly code: number }
  /** Every location called `process.exit(0)` or ended on notice, or nobody reads the output. */
  | { readonly kind: "quit"; readonly code: number }
  /** `bun --hot` has run the script again. */
  | { readonly kind: "superseded" }
  | { readonly kind: "signalled"; readonly signal: NodeJS.Signals };

/** A location's side of `spmd` on one host. */
export function serveJob(ticket: Ticket, program: Program<unknown>): Promise<never> {
  setStage("program");
  return serveAsLocation(ticket, async (board) => {
    const announce = (change: 1 | -1) => void report(board, { kind: "listening", change });
    const result = await runUntilNotice(new World(board), program, announce);
    const value = ticket.id === 0 && result !== STOPPED ? copyValue(result, "the program's result") : undefined;
    // Dispose before reporting, so that a disposal that throws fails the job like any other error.
    board.location.storage.destroyAll();
    await report(board, result === STOPPED ? { kind: "stopped" } : { kind: "returned", value });
  });
}

/** The supervisor's side of `spmd` on one host. */
export async function superviseJob(plan: JobPlan, abortSignal?: AbortSignal): Promise<unknown> {
  const decision = Promise.withResolvers<Outcome>();
  const outcome = await runScoped(
    Effect.gen(function* () {
      const supervisor = yield* acquireSupervisor(plan, (error) =>
        decision.resolve({ kind: "failed", error, code: 1 }),
      );
      const relay = new NoticeRelay((id, signal) => supervisor.kill(id, signal));
      yield* Effect.addFinalizer(() => Effect.sync(() => relay.close()));
      // A program that listens for a signal decides for itself what it means.
      for (const signal of STOP_SIGNALS.filter((name) => process.listenerCount(name) === 0)) {
        const stop = () => {
          if (relay.takes(signal)) return;
          decision.resolve({ kind: "signalled", signal });
          // Kill them now, since `bun --watch` starts the script again as soon as the listeners have returned.
          void supervisor.killAll();
        };
        process.on(signal, stop);
        yield* Effect.addFinalizer(() => Effect.sync(() => process.off(signal, stop)));
      }
      const abort = (error: unknown) => decision.resolve({ kind: "failed", error, code: 1 });
      const stopWatching = watchLimits("spmd", abortSignal === undefined ? {} : { signal: abortSignal }, abort);
      yield* Effect.addFinalizer(() => Effect.sync(stopWatching));
      const unlist = succeedEarlier(Bun.main, () => decision.resolve({ kind: "superseded" }));
      yield* Effect.addFinalizer(() => Effect.sync(unlist));
      watchJob(supervisor, relay, decision.resolve);
      for (let id = 0; id < plan.size; id++) supervisor.start(id);
      const decided = yield* awaited(() => decision.promise);
      if (decided.kind === "failed") supervisor.failure = traceFailure(decided.error, decided.location);
      if (decided.kind === "signalled") supervisor.failure = { message: `stopped by ${decided.signal}` };
      return decided;
    }),
  );
  switch (outcome.kind) {
    case "returned":
      if (outcome.code !== 0) process.exitCode = outcome.code;
      return outcome.value;
    case "failed":
      printIfUncaught(outcome.error, outcome.code, outcome.location);
      throw outcome.error;
    case "superseded":
      return new Promise(() => {});
    case "signalled":
      process.kill(process.pid, outcome.signal);
      return exitAfterOutput(exitCodeOf({ code: null, signal: outcome.signal }));
    default:
      return outcome.code === BROKEN_PIPE ? process.exit(outcome.code) : exitAfterOutput(outcome.code);
  }
}

function watchJob(supervisor: Supervisor, relay: NoticeRelay, decide: (outcome: Outcome) => void): void {
  const { size, settings } = supervisor.plan;
  const { location } = supervisor.board;
  const results = new Map<number, unknown>();
  let ended = 0;
  let quitters = 0;
  let exitCode = 0;
  location.listen(Port.report, (message: Report, id, _bytes, fault) => {
    if (message.kind === "failed") decide({ kind: "failed", error: message.error, location: id, code: 1 });
    else if (fault !== undefined) decide({ kind: "failed", error: fault, code: 1 });
    else if (message.kind === "listening") relay.count(id, message.change);
    else results.set(id, message.kind === "stopped" ? STOPPED : message.value);
  });
  judgeStalls(
    location,
    (predicaments) => deadlockError(predicaments, WAITS_ON_OWN_PROMISE, settings.debug),
    (error) => decide({ kind: "failed", error, code: 1 }),
  );
  // As for any program in a pipeline, a reader that has gone ends it without a word.
  supervisor.onBrokenOutput = (error) =>
    decide(error.code === "EPIPE" ? { kind: "quit", code: BROKEN_PIPE } : { kind: "failed", error, code: 1 });
  supervisor.onEnding = (ending, deathError) => {
    const code = exitCodeOf(ending);
    const fail = () => decide({ kind: "failed", error: deathError(), location: ending.id, code: code || 1 });
    if (!supervisor.transport.hasJoined(ending.id) && ending.signal === null) {
      const error = new LocationLostError(
        `location ${ending.id} exited with code ${code} before it reached spmd. ${RUN_AGAIN}`,
      );
      error.location = ending.id;
      decide({ kind: "failed", error, location: ending.id, code: code || 1 });
    } else if (results.has(ending.id) && ending.signal === null) {
      exitCode ||= code;
      const value = results.get(0);
      if (++ended === size) {
        decide(value === STOPPED ? { kind: "quit", code: STOPPED_CODE } : { kind: "returned", value, code: exitCode });
      }
    } else if (code !== 0) fail();
    else if (++quitters === size) decide({ kind: "quit", code: 0 });
    else afterQuitGrace(supervisor, fail);
    if (quitters > 0 && ended > 0 && quitters + ended === size) fail();
  };
}

/** On a busy machine, one location may quit long before another has loaded its code. The grace starts after that. */
function afterQuitGrace(supervisor: Supervisor, act: () => void): void {
  const { plan, transport } = supervisor;
  const isStarting = (id: number) => supervisor.pidOf(id) !== undefined && !transport.hasJoined(id);
  const next = [...Array(plan.size).keys()].some(isStarting) ? () => afterQuitGrace(supervisor, act) : act;
  setTimeout(next, QUIT_GRACE_MS).unref();
}

/**
 * The caller may catch the failure. If it does not, Bun would print it as this process's own error, without the
 * location, so this prints it instead.
 */
function printIfUncaught(error: unknown, code: number, location?: number): void {
  const events = (["uncaughtException", "unhandledRejection"] as const).filter(
    (event) => process.listenerCount(event) === 0,
  );
  const print = (uncaught: unknown) => {
    console.error(Object.is(uncaught, error) ? failureText(error, location) : uncaught);
    process.exit(Object.is(uncaught, error) ? code : 1);
  };
  for (const event of events) process.on(event, print);
  setTimeout(() => {
    for (const event of events) process.off(event, print);
  }, 100).unref();
}
