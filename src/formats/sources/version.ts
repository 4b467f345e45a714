import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { hostname } from "node:os";
import { FileError, onFile } from "../errors";

/** Tells a file as it was listed from what another program has made of it since. */
export interface Version {
  readonly inode: number;
  readonly modified: number;
  /** A hash of the bytes at both ends. */
  readonly fingerprint: number;
  readonly host: string;
  readonly listedAt: number;
}

const END_BYTES = 4096;

function fingerprintOf(descriptor: number, size: number): number {
  const length = Math.min(size, END_BYTES);
  const ends = new Uint8Array(2 * length);
  readSync(descriptor, ends, 0, length, 0);
  readSync(descriptor, ends, length, length, size - length);
  return Bun.hash.crc32(ends);
}

/** Local. A regular file's size and version. */
export function versionOf(path: string): { size: number; version: Version } {
  return onFile("read", path, () => {
    const descriptor = openSync(path, "r");
    try {
      const { size, ino, mtimeMs } = fstatSync(descriptor);
      const fingerprint = fingerprintOf(descriptor, size);
      return { size, version: { inode: ino, modified: mtimeMs, fingerprint, host: hostname(), listedAt: Date.now() } };
    } finally {
      closeSync(descriptor);
    }
  });
}

/**
 * Local. Throws unless the open file still holds the listed bytes. Call it after a read, since the system stamps a file
 * before it changes the bytes. A log that has only grown passes, and so does another host's own copy of the file.
 */
export function checkVersion(descriptor: number, path: string, size: number, version: Version): void {
  const now = fstatSync(descriptor);
  const isSameFile = now.ino === version.inode;
  if (isSameFile && now.size === size && now.mtimeMs === version.modified) return;
  const hasGrown = isSameFile && now.size > size;
  const isCopy = now.size === size && now.ctimeMs < version.listedAt && hostname() !== version.host;
  if ((hasGrown || isCopy) && fingerprintOf(descriptor, size) === version.fingerprint) return;
  throw new FileError("read", path, "ESTALE", "it was replaced or changed while being read; run the job again");
}
