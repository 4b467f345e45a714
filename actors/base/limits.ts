import { checkOptions, checkSignal, show } from "./checks";
import { ArgumentError, TimeoutError } from "./errors";

/** When to give up a call. */
export interface CallLimits {
  /** Milliseconds, after which the call rejects with a TimeoutError. */
  timeout?: number;
  /** When aborted, the call rejects with the signal's reason. */
  signal?: AbortSignal;
}

const LONGEST_TIMER = 2 ** 31 - 1;

export function checkDuration(name: string, milliseconds: unknown): number {
  if (typeof milliseconds === "number" && milliseconds >= 0 && milliseconds <= LONGEST_TIMER) return milliseconds;
  throw new ArgumentError(`${name} must be milliseconds, from 0 to ${LONGEST_TIMER}; got ${show(milliseconds)}`);
}

export function checkLimits(call: string, limits: CallLimits): CallLimits {
  checkOptions(call, limits ?? null, ["timeout", "signal"]);
  if (limits.timeout !== undefined) checkDuration(`${call}: timeout`, limits.timeout);
  // Check only the type. A signal that is already aborted must reject each call, rather than throw here.
  if (limits.signal !== undefined && !(limits.signal instanceof AbortSignal)) checkSignal(call, limits.signal);
  return { ...limits };
}

// A signal searches its listeners at each change, so the calls that share one also share a listener.
const waitingOn = new WeakMap<AbortSignal, Set<() => void>>();

function abortWaiting(this: AbortSignal): void {
  for (const abort of waitingOn.get(this) ?? []) abort();
}

/** Returns the function that stops listening. */
export function whenAborted(signal: AbortSignal, abort: () => void): () => void {
  const waiting = waitingOn.get(signal) ?? new Set();
  waitingOn.set(signal, waiting.add(abort));
  signal.addEventListener("abort", abortWaiting);
  return () => {
    if (waiting.delete(abort) && waiting.size === 0) signal.removeEventListener("abort", abortWaiting);
  };
}

/** Calls `giveUp` when a limit is reached. Returns the function that calls the watch off. */
export function watchLimits(what: string, { timeout, signal }: CallLimits, giveUp: (reason: unknown) => void) {
  const expire = () => giveUp(new TimeoutError(`${what} did not finish within ${timeout} ms`));
  const timer = timeout === undefined ? undefined : setTimeout(expire, timeout);
  const stopListening = signal && whenAborted(signal, () => giveUp(signal.reason));
  return (): void => {
    clearTimeout(timer);
    stopListening?.();
  };
}
