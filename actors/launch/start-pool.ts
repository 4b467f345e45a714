import * as Effect from "effect/Effect";
import * as Exit from "effect/Exit";
import * as Scope from "effect/Scope";
import { watchLimits } from "../base/limits";
import { detectLauncher } from "../transport/mpi/launcher";
import { Crew } from "./crew";
import { ENTRY_URL } from "./entry";
import { type PoolSettings, type Staff, WarmPool } from "./pool";
import { poolCommand } from "./pool-command";
import type { LaunchOptions } from "./pool-types";
import { watchSources } from "./reloading";
import { awaited, runEffect } from "./run-scoped";
import { acquireSupervisor, type JobPlan, planJob } from "./supervisor";

function staffOnThisHost(plan: JobPlan): Staff {
  return (onFailure) =>
    Effect.map(acquireSupervisor(plan, onFailure), (supervisor) => ({
      supervisor,
      makeCrew: (dependents) => new Crew(supervisor, dependents),
    }));
}

/** `launch`, once its own arguments are checked. */
export async function startPool(module: string, options: LaunchOptions, settings: PoolSettings): Promise<WarmPool> {
  const { grace, signal } = settings;
  const launcher = options.cluster ? detectLauncher() : undefined;
  const served = { module, pool: crypto.randomUUID(), bundle: ENTRY_URL };
  const makePlan = () => planJob(options, poolCommand(), served);
  const plan = makePlan();
  await watchSources(served.module);
  // Loaded late, so that a pool on one host does not pay for it.
  const staff = launcher
    ? await (await import("./cluster")).joinCluster(launcher, makePlan, grace)
    : staffOnThisHost(plan);

  const scope = Scope.makeUnsafe();
  const start = Effect.gen(function* () {
    let pool: WarmPool | undefined;
    const staffing = yield* staff((error) => pool?.breakDown(error));
    const started = new WarmPool(staffing, scope, settings);
    pool = started;
    if (signal?.aborted) started.breakDown(signal.reason);
    const stopWatching = watchLimits("launch", options, (reason) => started.breakDown(reason));
    yield* awaited(() => started.start().finally(stopWatching));
    return started;
  });
  const closeOnFailure = Effect.onError(Scope.provide(start, scope), () => Scope.close(scope, Exit.void));
  return runEffect(closeOnFailure);
}
