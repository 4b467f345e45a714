import { statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { checkInteger } from "../base/checks";
import { EnvironmentError } from "../base/errors";

// Every process loads this file. The rest of the folder is loaded only when it is needed.

/** What a job shows of itself. */
export interface Watch {
  readonly trace: TracePlan | undefined;
  readonly progress: boolean;
}

/** Where a job's trace goes. Until it ends, each location keeps its part in `folder`, beside the trace. */
export interface TracePlan {
  readonly path: string;
  readonly folder: string;
  readonly program: string;
  /** How many spans a location keeps, if the user said. */
  readonly spans: number | undefined;
}

/** From the environment. It touches no file. */
export function planTrace(program: string): TracePlan | undefined {
  const { PARAGANG_TRACE: name, PARAGANG_TRACE_SPANS: spans } = process.env;
  if (!name) return undefined;
  const path = resolve(name);
  return {
    path,
    folder: `${path}.${crypto.randomUUID().slice(0, 8)}.parts`,
    program: basename(program),
    spans: spans
      ? checkInteger("PARAGANG_TRACE_SPANS", /^\d+$/.test(spans) ? Number(spans) : spans, 100, 1_000_000)
      : undefined,
  };
}

export const partPath = (plan: TracePlan, id: number): string => join(plan.folder, `${id}.part`);

/** Runs file calls at the start of a job, so that a trace that cannot be written stops it before any work is done. */
export function preparing<Result>(plan: TracePlan, calls: () => Result): Result {
  try {
    if (statSync(plan.path, { throwIfNoEntry: false })?.isFile() === false) throw new Error("it is not a regular file");
    return calls();
  } catch (cause) {
    throw new EnvironmentError(`cannot write the trace ${plan.path} (PARAGANG_TRACE): ${(cause as Error).message}`);
  }
}
