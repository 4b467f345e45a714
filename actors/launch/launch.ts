import { checkFlag, checkFunction, checkOptions, checkSignal } from "../base/checks";
import { checkDuration } from "../base/limits";
import { RUNTIME_OPTIONS } from "../location/settings";
import { failureText } from "./failure-text";
import { explainEarlyExit } from "./once";
import { moduleUrl } from "./pool-module";
import type { AnyModule, LaunchOptions, Pool } from "./pool-types";

const LAUNCH_OPTIONS = ["locations", "prefix", "cluster", "timeout", "signal", "grace", "onError", ...RUNTIME_OPTIONS];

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
  checkFlag("launch: cluster", options.cluster);
  const grace = checkDuration("launch: grace", options.grace ?? 1000);
  const url = moduleUrl(module);
  process.off("exit", explainEarlyExit);
  // Loaded late, so that the processes of `spmd` do not pay for it.
  const { startPool } = await import("./start-pool");
  return (await startPool(url, options, { timeout, grace, onError, signal })) as unknown as Pool<Module>;
}
