import { basename, resolve } from "node:path";
import { checkInteger } from "../base/checks";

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
  /** How many spans the locations keep between them. */
  readonly spans: number;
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
      ? checkInteger("PARAGANG_TRACE_SPANS", /^\d+$/.test(spans) ? Number(spans) : spans, 100, 2_000_000)
      : 50_000,
  };
}
