import { COPIES_KEY, IS_BUNDLED } from "../base/copies";
import { bunFlags, type Command, isCompiled } from "./script";
import { TICKET_VARIABLE } from "./ticket";

/*
 * After `bun build` our files are gone, and paragang is a part of the host's bundle, and perhaps of the module's too. The
 * location must use the module's copy, whose classes the module's code knows. If that has none, it loads the host's
 * bundle, which stops with an error as soon as paragang in it has loaded. A module that fails is left for `serve` to report.
 */
const BUNDLED_START = `
const ticket = JSON.parse(process.env.${TICKET_VARIABLE} || "{}");
if (ticket.supervisor === process.ppid && ticket.served) {
  const copies = (globalThis[Symbol.for("${COPIES_KEY}")] ??= []);
  await import(ticket.served.module).catch(() => {});
  if (copies.length === 0) {
    copies.stopLoading = true;
    await import(ticket.served.bundle).catch((error) => { if (copies.length === 0) throw error; });
  }
  await copies[0].serve();
}`;

/** How to start a process of a pool. */
export function poolCommand(): Command {
  if (!IS_BUNDLED) return { flags: bunFlags(), args: [`${import.meta.dir}/pool-main.ts`] };
  // An executable always runs its own entry point, but only after a preload, and this one never ends.
  if (isCompiled()) return { flags: [`--preload=data:text/javascript;base64,${btoa(BUNDLED_START)}`], args: [] };
  return { flags: bunFlags(), args: ["-e", BUNDLED_START] };
}
