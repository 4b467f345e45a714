/** What the engine keeps alive for reasons other than an event to come. Anything else counts as pending. */
const INERT = /^(GlobalObject|Unlinked\w+|\w*Function|Object|\w+Array|ArrayBuffer)$/;

/**
 * The timers, reads, child processes, sockets and the like that are pending in this process, each with its class.
 * The promise of the entry module is always among them.
 *
 * A location learns the same from its event loop running dry. The simulator and a pool's host cannot, as they share
 * the loop; and `process.getActiveResourcesInfo` is always empty in Bun.
 */
export function pendingWork(): Map<unknown, string> {
  const { getProtectedObjects, jscDescribe } = require("bun:jsc");
  const pending = new Map<unknown, string>();
  for (const object of getProtectedObjects() as unknown[]) {
    const type = /\/\d+, (\w+),/.exec(jscDescribe(object))?.[1] ?? "unknown";
    if (!INERT.test(type)) pending.set(object, type);
  }
  return pending;
}
