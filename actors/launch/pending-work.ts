/** Classes that the engine keeps alive on behalf of a timer, a read, a request, a child process or a socket. */
const OUTSIDE_WORK = /^(Timeout|Promise|Subprocess|Worker|\w*(Socket|Server|Listener|Watcher))$/;

/**
 * The timers and I/O that are pending in this process. The simulator shares its process, so it cannot wait for the
 * event loop to run dry as a real location does; and `process.getActiveResourcesInfo` is always empty in Bun.
 */
export function pendingWork(): Set<unknown> {
  const { getProtectedObjects, jscDescribe } = require("bun:jsc");
  const isPending = (object: unknown) => {
    const type = /\/\d+, (\w+),/.exec(jscDescribe(object).slice(0, 400))?.[1] ?? "";
    // `Bun.sleep` leaves a timer that answers no questions; others say whether they hold the process open.
    return OUTSIDE_WORK.test(type) && (type !== "Timeout" || (object as Partial<Timer>).hasRef?.() !== false);
  };
  return new Set((getProtectedObjects() as unknown[]).filter(isPending));
}
