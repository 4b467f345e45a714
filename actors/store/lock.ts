import { closeSync, constants, fstatSync, fsyncSync, ftruncateSync, openSync, readFileSync, statSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { tryLibc } from "../base/machine/libc";
import { makeFolder, writeAll } from "./disk";
import { onDisk, StorageError } from "./errors";

const LOCK_EXCLUSIVE_NOW = 2 | 4;
const IS_MAC = process.platform === "darwin";
const WOULD_BLOCK = IS_MAC ? 35 : 11;
/** The locations of a killed job end within 2 s. */
const PATIENCE_MS = 3000;

interface Holder {
  host: string;
  pid: number;
  since: string;
  token: string;
}

function openFlock(): (descriptor: number) => "taken" | "busy" | "unsupported" {
  const errno = IS_MAC ? "__error" : "__errno_location";
  const flock = tryLibc({ flock: { args: ["i32", "i32"], returns: "i32" } })?.flock;
  const errorAt = tryLibc({ [errno]: { args: [], returns: "ptr" } })?.[errno];
  if (flock === undefined || errorAt === undefined) return () => "unsupported";
  const { read } = require("bun:ffi") as typeof import("bun:ffi");
  const address = errorAt()!;
  return (descriptor) => {
    if (flock(descriptor, LOCK_EXCLUSIVE_NOW) === 0) return "taken";
    return read.i32(address) === WOULD_BLOCK ? "busy" : "unsupported";
  };
}

let tryLock: ReturnType<typeof openFlock> | undefined;

function holderIn(path: string): Holder | undefined {
  try {
    return JSON.parse(readFileSync(path, "utf8")) ?? undefined;
  } catch {
    return undefined;
  }
}

function livesHere(holder: Holder | undefined): boolean {
  if (holder?.host !== hostname() || !(holder.pid > 0)) return false;
  try {
    return process.kill(holder.pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

const describe = (holder: Holder | undefined) =>
  holder === undefined ? "another job" : `process ${holder.pid} on ${holder.host}, since ${holder.since}`;

/**
 * Keeps other jobs out of a folder. It is an `flock` on the file `lock`, so the system frees it when its process ends in
 * any way, and NFS, GPFS and Lustre honour it across hosts. Some mounts lock within a host only, or not at all. There a
 * job on another host can take the folder, so the holder calls `check` before it commits anything.
 */
export class FolderLock implements Disposable {
  readonly #folder: string;
  readonly #path: string;
  readonly #token = crypto.randomUUID();
  #descriptor: number | undefined;

  private constructor(folder: string) {
    this.#folder = folder;
    this.#path = join(folder, "lock");
  }

  /** Makes the folder if need be. Waits up to `patience` milliseconds for a holder that is about to end. */
  static async take(folder: string, patience = PATIENCE_MS): Promise<FolderLock> {
    makeFolder(folder);
    const lock = new FolderLock(folder);
    const deadline = performance.now() + patience;
    while (!onDisk(`lock ${folder}`, () => lock.#try())) {
      if (performance.now() >= deadline) {
        const holder = describe(holderIn(lock.#path));
        throw new StorageError("locked", `${folder} is in use by ${holder}; end that job, or name another folder`);
      }
      await Bun.sleep(25);
    }
    return lock;
  }

  #try(): boolean {
    tryLock ??= openFlock();
    const descriptor = openSync(this.#path, constants.O_RDWR | constants.O_CREAT);
    try {
      const outcome = tryLock(descriptor);
      if (outcome === "busy" || (outcome === "unsupported" && livesHere(holderIn(this.#path)))) return false;
      const holder: Holder = {
        host: hostname(),
        pid: process.pid,
        since: new Date().toISOString(),
        token: this.#token,
      };
      const text = Buffer.from(`${JSON.stringify(holder)}\n`);
      writeAll(descriptor, text, 0);
      ftruncateSync(descriptor, text.length);
      // This makes a network file system show the text to other hosts.
      fsyncSync(descriptor);
      this.#descriptor = descriptor;
      return true;
    } finally {
      if (this.#descriptor === undefined) closeSync(descriptor);
    }
  }

  /** Throws if the folder has been removed, or another job has taken it. */
  check(): void {
    const holder = holderIn(this.#path);
    if (holder?.token === this.#token && this.#descriptor !== undefined) return;
    const fate = holder === undefined ? "lost its lock file" : `was taken by ${describe(holder)}`;
    throw new StorageError("locked", `${this.#folder} ${fate} while this job was using it`);
  }

  /** The file stays, since removing it would let two later jobs lock two different files. */
  release(): void {
    const descriptor = this.#descriptor;
    if (descriptor === undefined) return;
    this.#descriptor = undefined;
    try {
      const isOurs = holderIn(this.#path)?.token === this.#token;
      if (isOurs && statSync(this.#path).ino === fstatSync(descriptor).ino) ftruncateSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  }

  [Symbol.dispose](): void {
    this.release();
  }
}
