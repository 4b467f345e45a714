import * as Effect from "effect/Effect";
import { type Program, World } from "../gang/program";
import { flagSetting, integerSetting, resolveSettings } from "../location/settings";
import { planTrace } from "../trace/plan";
import type { Launcher } from "../transport/mpi/launcher";
import { TransportService } from "../transport/transport";
import { copyValue } from "../wire/copy";
import { deadlockError, WAITS_ON_OWN_PROMISE } from "./deadlock-report";
import { failureText } from "./failure-text";
import { acquireLiveLocation } from "./live-location";
import { joinJob } from "./mpi-prelude";
import type { Rank } from "./mpi-rank";
import { runUntilNotice, STOPPED, STOPPED_CODE } from "./notice";
import { setStage } from "./once";
import { awaited, runScoped } from "./run-scoped";
import { judgeStalls } from "./stall-watch";
import type { ProcessOptions } from "./supervisor";

/** The location that gathers stall reports. */
const JUDGE = 0;

/** A failure has no `report` where another rank prints it. */
type Outcome = { readonly value: unknown } | { readonly report: string | undefined };

type RankOptions = ProcessOptions & { signal?: AbortSignal };

function live(rank: Rank, program: Program<unknown>, options: RankOptions) {
  const id = rank.world.rank;
  const { promise: outcome, resolve: decide } = Promise.withResolvers<Outcome>();
  const fail = (error: unknown) => decide({ report: failureText(error, id) });
  options.signal?.addEventListener("abort", () => fail(options.signal?.reason));
  rank.onFailureElsewhere = () => decide({ report: undefined });

  // The launcher decides how many locations there are, but a bad count is refused here as anywhere.
  integerSetting("locations", options.locations, "PARAGANG_LOCATIONS");
  const settings = resolveSettings(options);
  const trace = rank.world.agreeOn(planTrace(Bun.main) ?? null) ?? undefined;
  const transport = rank.connect(settings.bufferSize & ~7, flagSetting("prefix", options.prefix, "PARAGANG_PREFIX"));

  return Effect.gen(function* () {
    const tracing = trace && new (yield* Effect.promise(() => import("../trace/ranks"))).RankTrace(trace, id);
    rank.beforeAbort = (report) => tracing?.fail(report);
    // A rank cannot tell whether the launcher's output is a terminal, so it draws no progress.
    const acquire = acquireLiveLocation(settings, { trace, progress: false }, JUDGE, fail);
    const board = yield* Effect.provideService(acquire, TransportService, transport);
    tracing?.listenAt(board.location);
    if (id === JUDGE) {
      judgeStalls(
        board.location,
        (predicaments) => deadlockError(predicaments, WAITS_ON_OWN_PROMISE, settings.debug),
        (error) => decide({ report: failureText(error) }),
      );
    }
    const run = async () => {
      const result = await runUntilNotice(new World(board), program);
      const value = result === STOPPED ? result : id === 0 ? copyValue(result, "the program's result") : undefined;
      await tracing?.finish(board.location);
      // Another location may still wait for the last of what this one sent.
      board.location.outbox.flush();
      await board.location.sent();
      decide({ value });
    };
    run().catch(fail);
    const decided = yield* awaited(() => outcome);
    // The program keeps running while the scope closes. Its further errors are only effects of the first, so ignore
    // them.
    if ("report" in decided) process.on("uncaughtException", () => {}).on("unhandledRejection", () => {});
    return decided;
  });
}

/** `spmd` in a process that an MPI launcher started. Only rank 0 returns; a failure aborts the job. */
export async function runAsRank(launcher: Launcher, program: Program<unknown>, options: RankOptions) {
  const rank = await joinJob(launcher);
  setStage("program");
  const outcome = await runScoped(Effect.suspend(() => live(rank, program, options))).catch(
    (error: unknown): Outcome => ({ report: failureText(error, rank.world.rank) }),
  );
  if ("report" in outcome) return rank.fail(outcome.report);
  await rank.finish();
  // After it has passed on a signal, MPICH's launcher reports an exit code only if all ranks have it.
  if (outcome.value === STOPPED && launcher.name !== "srun") process.exitCode = STOPPED_CODE;
  if (rank.world.rank > 0 || outcome.value === STOPPED) process.exit();
  setStage("alone");
  return outcome.value;
}
