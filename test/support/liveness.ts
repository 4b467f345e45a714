import { readFileSync } from "node:fs";

/** A process that has ended but that nobody has collected does not count. */
export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return process.platform !== "linux" || !/\) [ZX] /.test(readFileSync(`/proc/${pid}/stat`, "latin1"));
  } catch {
    return false;
  }
}

/** Polls until `condition` holds, and fails if it never does. */
export async function eventually(condition: () => unknown, milliseconds = 60_000) {
  for (const deadline = Date.now() + milliseconds; !(await condition()); await Bun.sleep(10)) {
    if (Date.now() > deadline) throw new Error(`still false after ${milliseconds} ms: ${condition}`);
  }
}
