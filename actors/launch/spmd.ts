import { checkFunction, checkOptions, checkSignal } from "../base/checks";
import { ArgumentError } from "../base/errors";
import type { Program } from "../gang/program";
import { RUNTIME_OPTIONS } from "../location/settings";
import { detectLauncher } from "../transport/mpi/launcher";
import { serveJob, superviseJob } from "./local-job";
import { explainEarlyExit } from "./once";
import { rerunCommand } from "./script";
import { type ProcessOptions, planJob } from "./supervisor";
import { ownTicket } from "./ticket";

export interface SpmdOptions extends ProcessOptions {
  /** When aborted, every location is stopped, and the promise rejects with the signal's reason. */
  signal?: AbortSignal;
}

// A process runs one script, so a module variable can say whether that has called `spmd`.
let called = false;

if (detectLauncher() !== undefined) process.on("exit", explainEarlyExit);

/**
 * Runs `program` on every location, each in a process that runs this script again. Code above the call therefore runs
 * in every process, unless it is wrapped in `once`; code below it runs once. Resolves to location 0's return value, once all locations have returned
 * and all their calls have finished. If a location fails, all are stopped and the promise rejects with its error.
 */
export async function spmd<Result>(program: Program<Result>, options: SpmdOptions = {}): Promise<Result> {
  process.off("exit", explainEarlyExit);
  checkFunction("spmd: the program", program);
  checkOptions("spmd", options, ["locations", "prefix", "signal", ...RUNTIME_OPTIONS]);
  if (options.signal !== undefined) checkSignal("spmd", options.signal);
  const ticket = ownTicket();
  if (called || ticket?.served !== undefined) {
    throw new ArgumentError(
      "spmd can be called once in a script, and not inside a location, since each location runs the script up to " +
        'that call. Put all phases in one program, or use launch from "paragang" and call pool.run for each.',
    );
  }
  if (ticket !== undefined) {
    called = true;
    return serveJob(ticket, program);
  }
  const launcher = detectLauncher();
  if (launcher !== undefined) {
    called = true;
    // Loaded late, so that a job on one host does not pay for it.
    const { runAsRank } = await import("./mpi-job");
    return (await runAsRank(launcher, program, options)) as Result;
  }
  const plan = planJob(options, rerunCommand());
  called = true;
  return (await superviseJob(plan, options.signal)) as Result;
}
