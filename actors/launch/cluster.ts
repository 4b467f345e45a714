import * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";
import type { FailureHandler } from "../location/endpoint";
import type { Launcher } from "../transport/mpi/launcher";
import { LABEL_BYTES } from "../transport/relay";
import { type Transport, TransportService } from "../transport/transport";
import { ClusterCrew } from "./cluster-crew";
import { hostRoutes, rankRoutes } from "./cluster-routes";
import type { Dependents } from "./crew";
import { failureText } from "./failure-text";
import { acquireLiveLocation } from "./live-location";
import { joinJob } from "./mpi-prelude";
import type { Rank } from "./mpi-rank";
import { replayOnce } from "./once";
import type { Staff } from "./pool";
import { loadModule, PoolServer } from "./pool-server";
import { awaited, runScoped } from "./run-scoped";
import { acquireSupervisor, type JobPlan } from "./supervisor";
import type { Served } from "./ticket";

const LONGEST_FRAME = 2 ** 14;

/**
 * Collective: joins every rank into one pool. On rank 0 it gives the effect that starts the host's side. On the others
 * it never returns: they serve as locations, and exit with the pool.
 */
export async function joinCluster(launcher: Launcher, makePlan: () => JobPlan, grace: number): Promise<Staff> {
  const rank = await joinJob(launcher);
  // Only now does this rank have rank 0's variables.
  const own = makePlan();
  const { world } = rank;
  const endJob = (error: unknown) => rank.fail(failureText(error, world.rank > 0 ? world.rank : undefined));
  rank.onFailureElsewhere = () => rank.fail(undefined);
  const { pool, trace, frameLimit } = world.agreeOn({
    pool: own.served!.pool,
    trace: own.watch.trace,
    frameLimit: Math.min(LONGEST_FRAME, own.settings.bufferSize) & ~7,
  });
  const cluster = { hosts: world.hosts, frameLimit };
  const served = { ...own.served!, pool, cluster };
  const plan = { ...own, size: 1, served, watch: { trace, progress: false } };
  const pids = [...world.integerOfEach(process.pid)];
  const mpi = rank.connect(cluster.frameLimit + LABEL_BYTES, world.rank > 0 && plan.prefix);
  if (world.rank > 0) await serveAsRank(rank, plan, rankRoutes(cluster, mpi)).catch(endJob);

  rank.hostsPool = true;
  const staff: Staff = Effect.fnUntraced(function* (onFailure: FailureHandler) {
    yield* Effect.addFinalizer(() => Effect.promise(() => rank.leave(grace)));
    const supervisor = yield* acquireSupervisor(plan, onFailure, (ring) => hostRoutes(cluster, ring, mpi));
    let crew: ClusterCrew | undefined;
    const release = () => crew?.release();
    process.prependListener("exit", release);
    yield* Effect.addFinalizer(() => Effect.sync(release));
    const makeCrew = (dependents: Dependents) => {
      crew = new ClusterCrew(supervisor, dependents, pids, endJob);
      return crew;
    };
    return { supervisor, makeCrew };
  });
  return (onFailure) => Effect.catchDefect(staff(onFailure), endJob);
}

async function serveAsRank(rank: Rank, plan: JobPlan & { served: Served }, transport: Transport): Promise<never> {
  const { settings, watch, served } = plan;
  const fail = (error: unknown) => rank.fail(failureText(error, transport.id));
  if (watch.trace) (await import("../trace/folder")).makeFolder(watch.trace);
  replayOnce();
  // The script may be its own module. It is suspended in `launch`, so only a second instance can finish loading.
  const module = served.module === Bun.pathToFileURL(Bun.main).href ? `${Bun.main}?location` : served.module;
  // As in any location of a pool, `import.meta.main` must be false in the module.
  Reflect.set(Bun, "main", `${import.meta.dir}/pool-main.ts`);
  const loaded = await loadModule(module, transport.id);
  let server: PoolServer | undefined;
  const onFailure: FailureHandler = (error, fatal) => {
    if (fatal || !server?.absorb(error)) fail(error);
  };
  const life: Effect.Effect<void, unknown, Scope.Scope> = Effect.gen(function* () {
    const acquire = acquireLiveLocation(settings, watch, transport.locations, onFailure);
    const board = yield* Effect.provideService(acquire, TransportService, transport);
    const started = new PoolServer(board, served, loaded, undefined);
    server = started;
    yield* awaited(() => started.closed.promise);
    // A task may still be running while the ranks close. Its errors are only effects of the closing, so ignore them.
    process.on("uncaughtException", () => {}).on("unhandledRejection", () => {});
  });
  await runScoped(life);
  await rank.leave();
  process.exit(0);
}
