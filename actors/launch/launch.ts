import { existsSync, realpathSync, statSync } from "node:fs";
import { isAbsolute } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import * as Effect from "effect/Effect";
import * as Exit from "effect/Exit";
import * as Scope from "effect/Scope";
import { checkFunction, checkOptions, checkSignal, show } from "../base/checks";
import { ArgumentError, EnvironmentError } from "../base/errors";
import { checkDuration, watchLimits } from "../base/limits";
import { RUNTIME_OPTIONS } from "../location/settings";
import { failureText } from "./failure-text";
import { WarmPool } from "./pool";
import type { AnyModule, LaunchOptions, Pool } from "./pool-types";
import { awaited, runEffect } from "./run-scoped";
import { bunFlags, isCompiled } from "./script";
import { acquireSupervisor, planJob } from "./supervisor";
import { ownTicket } from "./ticket";

const LAUNCH_OPTIONS = ["locations", "prefix", "timeout", "signal", "grace", "onError", ...RUNTIME_OPTIONS];

function moduleUrl(module: unknown): string {
  const url = typeof module === "string" && isAbsolute(module) ? pathToFileURL(module) : URL.parse(String(module));
  if (url?.protocol !== "file:") {
    throw new ArgumentError(
      `launch takes a file URL or an absolute path, such as new URL("./job.ts", import.meta.url); got ${show(module)}`,
    );
  }
  if (!existsSync(url) || statSync(url).isDirectory())
    throw new ArgumentError(`launch: there is no module at ${fileURLToPath(url)}`);
  return url.href;
}

/** A module that launches itself as it loads would start processes without end. */
function checkNotOwnModule(url: string): void {
  const own = ownTicket()?.served?.module;
  if (own === undefined || realpathSync(new URL(own)) !== realpathSync(new URL(url))) return;
  throw new ArgumentError(
    `launch: a location of ${fileURLToPath(url)} tried to launch that module again. Each location loads it, with ` +
      "all that it imports, so put the host's code under `if (import.meta.main)` or in a file of its own.",
  );
}

/**
 * Starts locations that load `module` and stay warm, to run its functions and host its classes as actors. It resolves
 * once all have loaded it. Nothing that happens in the pool ends this process.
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
  if (isCompiled()) throw new EnvironmentError("launch cannot load a module in a compiled executable; use spmd there");
  const grace = checkDuration("launch: grace", options.grace ?? 1000);
  const served = { module: moduleUrl(module), pool: crypto.randomUUID() };
  checkNotOwnModule(served.module);
  const plan = planJob(options, [...bunFlags(), `${import.meta.dir}/pool-location.ts`], served);

  const scope = Scope.makeUnsafe();
  const start = Effect.gen(function* () {
    let pool: WarmPool | undefined;
    const supervisor = yield* acquireSupervisor(plan, (error) => pool?.breakDown(error));
    const started = new WarmPool(supervisor, scope, { timeout, grace, onError, signal });
    pool = started;
    const stopWatching = watchLimits("launch", options, (reason) => started.breakDown(reason));
    yield* awaited(() => started.start().finally(stopWatching));
    return started;
  });
  const closeOnFailure = Effect.onError(Scope.provide(start, scope), () => Scope.close(scope, Exit.void));
  return (await runEffect(closeOnFailure)) as unknown as Pool<Module>;
}
