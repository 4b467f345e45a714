import { AMBIENT, type CallOptions } from "../actor/ambient";
import { checkFlag, checkFunction, checkInteger, checkOptions, show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import { checkLimits } from "../base/limits";

export interface TaskOptions {
  /**
   * Milliseconds that one attempt at a task may run, not counting its wait for a location. Then its process is ended
   * and replaced, and the attempt fails with a TimeoutError.
   */
  timeout?: number;
  /** When aborted, the tasks reject with its reason. One that is still running after the pool's `grace` is killed. */
  signal?: AbortSignal;
  /** How often a task is tried again after it throws, times out or loses its process. Default 0. */
  retries?: number;
  /** A free location takes a task of the highest priority. Default 0. */
  priority?: number;
}

export interface MapOptions extends TaskOptions {
  /** Gives each task's outcome as `Promise.allSettled` does, so that one failure does not stop the others. */
  settled?: boolean;
  /** Draws a line on the terminal while the work lasts: with this label, or for `true` with the export's name. */
  progress?: boolean | string;
  /** Called as tasks finish. `total` is undefined until the number of items is known. */
  onProgress?: (done: number, total: number | undefined) => void;
}

export interface StreamOptions extends MapOptions {
  /** False gives the results as they finish. Default: in the order of the items. */
  ordered?: boolean;
}

export const TASK_OPTIONS = ["timeout", "signal", "retries", "priority"];
export const MAP_OPTIONS = [...TASK_OPTIONS, "settled", "progress", "onProgress"];
export const STREAM_OPTIONS = [...MAP_OPTIONS, "ordered"];

/** Returns a copy, without the options that are undefined. */
export function checkTaskOptions(call: string, options: StreamOptions, known: readonly string[]): StreamOptions {
  checkOptions(call, options ?? null, known);
  const { timeout, signal, retries = 0, priority = 0, progress = false, onProgress } = options;
  checkLimits(call, { timeout, signal } as TaskOptions);
  checkInteger(`${call}: retries`, retries, 0);
  if (!Number.isFinite(priority)) throw new ArgumentError(`${call}: priority must be a number; got ${show(priority)}`);
  if (typeof progress !== "string" && typeof progress !== "boolean") {
    throw new ArgumentError(`${call}: progress must be a label, true or false; got ${show(progress)}`);
  }
  if (onProgress !== undefined) checkFunction(`${call}: onProgress`, onProgress);
  checkFlag(`${call}: settled`, options.settled);
  checkFlag(`${call}: ordered`, options.ordered);
  const entries: [PropertyKey, unknown][] = [...Object.entries(options), [AMBIENT, (options as CallOptions)[AMBIENT]]];
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export function checkExportName(call: string, name: unknown): void {
  if (typeof name === "string") return;
  const hint = typeof name === "function" ? ". Export the function from the pool's module, and pass its name" : "";
  throw new ArgumentError(`${call} takes the name of an export; got ${show(name)}${hint}`);
}
