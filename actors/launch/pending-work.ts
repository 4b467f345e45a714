/** What the engine keeps alive for reasons other than an event to come. Anything else counts as pending. */
const INERT = /^(GlobalObject|Unlinked\w+|\w*Function|Object|\w+Array|ArrayBuffer)$/;
const UNKNOWN = "unknown";

// Both are the same for all locations of a process: the runtime's own timers, and whether Bun's internals work as
// expected.
const watchTimers = new WeakSet<object>();
let internalsWork: boolean | undefined;

/** Leaves a timer out of `pendingWork`, as one that only watches and will never free the program. */
export function watchOnly(timer: Timer): Timer {
  watchTimers.add(timer);
  return timer;
}

function listProtected(): Map<unknown, string> {
  const { getProtectedObjects, jscDescribe } = require("bun:jsc");
  const pending = new Map<unknown, string>();
  for (const object of getProtectedObjects() as object[]) {
    const type = /\/\d+, (\w+),/.exec(jscDescribe(object))?.[1] ?? UNKNOWN;
    if (!INERT.test(type) && !watchTimers.has(object)) pending.set(object, type);
  }
  return pending;
}

/** Whether `list` shows a timer while it is set, and only then. */
export function tracksTimers(list: () => Map<unknown, string>): boolean {
  const timer = setTimeout(() => {}, 60_000);
  try {
    const isListed = list().get(timer) === "Timeout";
    clearTimeout(timer);
    return isListed && !list().has(timer);
  } catch {
    clearTimeout(timer);
    return false;
  }
}

/** Tests the debugging functions that `pendingWork` reads, which Bun does not promise to keep, and warns once. */
export function checkInternals(): boolean {
  if (internalsWork !== undefined) return internalsWork;
  internalsWork = tracksTimers(listProtected);
  if (!internalsWork) {
    console.warn(
      `paragang: Bun ${Bun.version} has changed the debugging functions that show pending timers and I/O. Some ` +
        "deadlocks in simulate and in pools will wait instead of failing. Look for a newer paragang.",
    );
  }
  return internalsWork;
}

/**
 * The timers, reads, child processes, sockets and the like that are pending in this process, each with its class.
 * The promise of the entry module is always among them. If Bun cannot tell, something new always seems to be.
 *
 * A location learns the same from its event loop running dry. The simulator and a pool's host cannot, as they share
 * the loop; and `process.getActiveResourcesInfo` is always empty in Bun.
 */
export function pendingWork(): Map<unknown, string> {
  return checkInternals() ? listProtected() : new Map([[{}, UNKNOWN]]);
}

/** A set that holds every key of `pendingWork()`, and some objects besides. It takes far less time to make. */
export function workSoFar(): Set<unknown> {
  return new Set(checkInternals() ? require("bun:jsc").getProtectedObjects() : []);
}

/** Pending work in words, a phrase for each kind. A promise says nothing of what will settle it, and is left out. */
export function describeWork(work: Iterable<[unknown, string]>): string[] {
  const phrases = [...work].flatMap(([object, type]) => {
    if (type === "Promise" || type === UNKNOWN) return [];
    if (type === "Subprocess") return [`the child process ${(object as Bun.Subprocess).pid}`];
    if (type !== "Timeout") return [`a ${type}`];
    const { _repeat, _idleTimeout } = object as { _repeat?: unknown; _idleTimeout?: number };
    return [`a ${_repeat ? "setInterval" : "setTimeout"} of ${_idleTimeout} ms`];
  });
  return [...new Set(phrases)].slice(0, 8);
}
