import { type ByteSize, parseBytes } from "../base/bytes";
import { checkChoice, checkInteger } from "../base/checks";
import { allocation } from "../base/machine/allocation";

/** Options that `spmd`, `launch` and `simulate` share. Each overrides the environment variable it names. */
export interface RuntimeOptions {
  /**
   * How much each location's dataflow may hold before it spills. PARAGANG_MEMORY; default: an equal share of half the
   * memory that the job may use.
   */
  memory?: ByteSize;
  /** The size of a message buffer, which is sent when full. PARAGANG_BUFFER_SIZE; default 16KB. */
  bufferSize?: ByteSize;
  /** Sends a buffer once it holds this many calls. PARAGANG_FLUSH_AFTER; default: when it is full. */
  flushAfter?: number;
  /** How much `tell` may queue at a location before it throws. PARAGANG_QUEUE_LIMIT; default 256MB. */
  queueLimit?: ByteSize;
  /** Records the source line of each wait, for deadlock reports. Slow. PARAGANG_DEBUG=1. */
  debug?: boolean;
  /** False stops the search for deadlocks, and for mismatched collectives that exchange no message. PARAGANG_DIAGNOSE=0. */
  diagnose?: boolean;
}

export const RUNTIME_OPTIONS = ["memory", "bufferSize", "flushAfter", "queueLimit", "debug", "diagnose"] as const;

export interface Settings {
  /** Undefined until the number of locations on the host is known. */
  readonly memory: number | undefined;
  readonly bufferSize: number;
  readonly flushAfter: number;
  readonly queueLimit: number;
  readonly debug: boolean;
  readonly diagnose: boolean;
  /** Milliseconds that all locations may wait, with no message moving, before a notice is printed. */
  readonly hangNotice: number;
}

/** An option's value, or else its environment variable's, with the name to blame if it is wrong. */
function lookUp(option: string, given: unknown, variable: string): [name: string, value: unknown] | undefined {
  if (given !== undefined) return [`the ${option} option`, given];
  const text = process.env[variable];
  return text ? [variable, /^\d+$/.test(text) ? Number(text) : text] : undefined;
}

export function integerSetting(option: string, given: unknown, variable: string, max?: number): number | undefined {
  const found = lookUp(option, given, variable);
  return found && checkInteger(...found, 1, max);
}

export function flagSetting(option: string, given: unknown, variable: string, otherwise = false): boolean {
  const found = lookUp(option, given, variable);
  const choices = given === undefined ? [0, 1, "false", "true"] : [false, true];
  return found === undefined
    ? otherwise
    : choices.indexOf(checkChoice(...found, choices as unknown[]) as never) % 2 === 1;
}

function bytesSetting(option: string, given: unknown, variable: string, min: number, max?: number): number | undefined {
  const found = lookUp(option, given, variable);
  return found && checkInteger(`${found[0]}, in bytes,`, parseBytes(...found), min, max);
}

// Effect's Config would do this, but importing it adds 84 ms and 10 MB to every process.
export function resolveSettings(options: RuntimeOptions = {}): Settings {
  return {
    memory: bytesSetting("memory", options.memory, "PARAGANG_MEMORY", 1),
    bufferSize: bytesSetting("bufferSize", options.bufferSize, "PARAGANG_BUFFER_SIZE", 256, 2 ** 24) ?? 2 ** 14,
    flushAfter: integerSetting("flushAfter", options.flushAfter, "PARAGANG_FLUSH_AFTER") ?? 2 ** 30,
    queueLimit: bytesSetting("queueLimit", options.queueLimit, "PARAGANG_QUEUE_LIMIT", 1024) ?? 2 ** 28,
    debug: flagSetting("debug", options.debug, "PARAGANG_DEBUG"),
    diagnose: flagSetting("diagnose", options.diagnose, "PARAGANG_DIAGNOSE", true),
    hangNotice: integerSetting("hangNotice", undefined, "PARAGANG_HANG_NOTICE_MS", 2 ** 31 - 1) ?? 30_000,
  };
}

export function defaultMemory(locationsOnHost: number): number {
  return Math.floor(allocation().memory / 2 / locationsOnHost);
}
