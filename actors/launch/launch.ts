import * as Effect from "effect/Effect";
import * as Exit from "effect/Exit";
import * as Scope from "effect/Scope";
import { checkFlag, checkFunction, checkOptions, checkSignal } from "../base/checks";
import { checkDuration, watchLimits } from "../base/limits";
import { RUNTIME_OPTIONS } from "../location/settings";
import { detectLauncher } from "../transport/mpi/launcher";
import { Crew } from "./crew";
import { failureText } from "./failure-text";
import { type Staff, WarmPool } from "./pool";
import { poolCommand } from "./pool-command";
import { moduleUrl } from "./pool-module";
import type { AnyModule, LaunchOptions, Pool } from "./pool-types";
import { watchSources } from "./reloading";
import { awaited, runEffect } from "./run-scoped";
import { acquireSupervisor, type JobPlan, planJob } from "./supervisor";

const LAUNCH_OPTIONS = ["locations", "prefix", "cluster", "timeout", "signal", "grace", "onError", ...RUNTIME_OPTIONS];

function staffOnThisHost(plan: JobPlan): Staff {
  return (onFailure) =>
    Effect.map(acquireSupervisor(plan, onFailure), (supervisor) => ({
      supervisor,
      makeCrew: (dependents) => new Crew(supervisor, dependents),
    }));
}

/**
 * Starts locations that load `module` and stay warm, to run its functions and host its classes as actors. It resolves
 * once all have loaded it. Without `cluster`, nothing that happens in the pool ends this process.
 */
export async function launch<Module = AnyModule>(
  module: URL | string,
  options: LaunchOptions = {},
): Promise<Pool<Module>> {
  checkOptions("launch", options, LAUNCH_OPTIONS);
  const { timeout, signal, onError = (error) => console.error(failureText(error)) } = options;
  checkFunction("launch: onError", onError);
  if (timeout !== undefined) checkDuration("launch: timeout", timeout);
  if (signal !== undefined) checkSignal("launch", signal);
  const launcher = checkFlag("launch: cluster", options.cluster) ? detectLauncher() : undefined;
  const grace = checkDuration("launch: grace", options.grace ?? 1000);
  const served = { module: moduleUrl(module), pool: crypto.randomUUID(), bundle: import.meta.url };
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
    const started = new WarmPool(staffing, scope, { timeout, grace, onError, signal });
    pool = started;
    if (signal?.aborted) started.breakDown(signal.reason);
    const stopWatching = watchLimits("launch", options, (reason) => started.breakDown(reason));
    yield* awaited(() => started.start().finally(stopWatching));
    return started;
  });
  const closeOnFailure = Effect.onError(Scope.provide(start, scope), () => Scope.close(scope, Exit.void));
  return (await runEffect(closeOnFailure)) as unknown as Pool<Module>;
}
