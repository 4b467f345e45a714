// Writes that survive a crash of the machine. A file's bytes and its entry in a folder reach the disk separately.
import { closeSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync, writeSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { onDisk } from "./errors";

/** CRC-32, as zlib has it. Pass the checksum of the bytes so far to go on from there. */
export function checksum(bytes: Uint8Array, soFar = 0): number {
  return Bun.hash.crc32(bytes, soFar);
}

/** Writes all of `bytes`, at the descriptor's own position unless one is given. */
export function writeAll(descriptor: number, bytes: Uint8Array, position?: number): void {
  for (let done = 0; done < bytes.length; ) {
    done += writeSync(descriptor, bytes, done, bytes.length - done, position === undefined ? null : position + done);
  }
}

/** Forces the names in a folder to disk, after files were made, renamed or removed in it. */
export function forceFolder(folder: string): void {
  onDisk(`force ${folder} to disk`, () => {
    const descriptor = openSync(folder, "r");
    try {
      fsyncSync(descriptor);
    } catch (error) {
      // Some network file systems cannot do this for a folder, and have no need to.
      if (!["EINVAL", "ENOTSUP"].includes((error as NodeJS.ErrnoException).code!)) throw error;
    } finally {
      closeSync(descriptor);
    }
  });
}

/** Makes a folder with any missing parents, and forces their names to disk. */
export function makeFolder(folder: string): void {
  const first = onDisk(`make the folder ${folder}`, () => mkdirSync(resolve(folder), { recursive: true }));
  if (first === undefined) return;
  for (let made = resolve(folder); made.length >= first.length; made = dirname(made)) forceFolder(dirname(made));
}

/** After a crash at any moment, `path` has either its old contents or all the new ones. It is first written as `path.draft`. */
export function commitFile(path: string, bytes: Uint8Array): void {
  const draft = `${path}.draft`;
  onDisk(`write ${path}`, () => {
    const descriptor = openSync(draft, "w");
    try {
      writeAll(descriptor, bytes);
      fsyncSync(descriptor);
    } catch (error) {
      rmSync(draft, { force: true });
      throw error;
    } finally {
      closeSync(descriptor);
    }
    renameSync(draft, path);
  });
  forceFolder(dirname(path));
}
