import { readdirSync, readlinkSync, rmSync } from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, join } from "node:path";
import { StorageSlot } from "../../../actors/location/storage";

const DRAFT_NAME = /^\..*\.([0-9a-f]+)-(\d+)-[0-9a-f]{8}\.partial$/s;

/** Tells apart the places in which a process id means something: hosts, and containers on one. */
function processScope(): string {
  let namespace = "";
  try {
    namespace = readlinkSync("/proc/self/ns/pid");
  } catch {
    // Only Linux has namespaces.
  }
  return Bun.hash.crc32(`${hostname()} ${namespace}`).toString(16);
}

function isGone(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}

/** A hidden name beside `path`: on the same file system, and passed over by folder and glob readers. */
export function draftNameFor(path: string): string {
  const writer = `${processScope()}-${process.pid}-${crypto.randomUUID().slice(0, 8)}`;
  return join(dirname(path), `.${basename(path).slice(0, 60)}.${writer}.partial`);
}

/** The files that one location has not yet published, so that they go when it ends. */
export class Drafts {
  readonly paths = new Set<string>();
  readonly #swept = new Set<string>();

  /** A process that is killed cannot remove its drafts, so the next one that writes to their folder does. */
  sweep(folder: string): void {
    if (this.#swept.has(folder)) return;
    this.#swept.add(folder);
    const scope = processScope();
    try {
      for (const name of readdirSync(folder)) {
        const match = DRAFT_NAME.exec(name);
        if (match?.[1] === scope && isGone(Number(match[2]))) rmSync(join(folder, name), { force: true });
      }
    } catch {
      // A folder that may not be listed, or another user's draft, is no reason not to write.
    }
  }
}

export const draftsSlot = new StorageSlot(() => new Drafts(), {
  dispose({ paths }) {
    for (const path of paths) rmSync(path, { force: true });
  },
});
