import { closeSync, openSync, readSync } from "node:fs";
import { FileError, onFile } from "./errors";
import type { ListedFile } from "./list-files";
import { type Packing, packingOfContent } from "./sources/packing";
import { type ByteSource, unpack } from "./sources/unpack";
import { checkVersion } from "./sources/version";

export type { ByteSource };

/** A listed file, and how its bytes are to be unpacked. */
export interface StoredFile extends ListedFile {
  readonly packing: Packing;
}

/** Reads until `into` is full or the source ends, and returns how many bytes. */
export function fill(source: ByteSource, into: Uint8Array): number {
  let filled = 0;
  while (filled < into.length) {
    const count = source.read(into.subarray(filled));
    if (count === 0) break;
    filled += count;
  }
  return filled;
}

/**
 * The bytes `start..end` of a file as it was listed; a read fails if it has changed since. For a packed file, offsets
 * count unpacked bytes. `end` may be Infinity.
 */
export function openBytes(file: StoredFile, start: number, end: number): ByteSource {
  if (file.packing === undefined) return openPlain(file, start, end);
  const source = unpack(openPlain(file, 0, Infinity), file.packing, file.path);
  let position = 0;
  let skipped: Uint8Array | undefined;
  return {
    read(into) {
      while (position < start) {
        skipped ??= new Uint8Array(Math.min(start, 1 << 16));
        const count = source.read(skipped.subarray(0, start - position));
        if (count === 0) return 0;
        position += count;
      }
      if (position >= end) return 0;
      const count = source.read(into.subarray(0, end - position));
      position += count;
      return count;
    },
    [Symbol.dispose]: () => source[Symbol.dispose](),
  };
}

function openPlain({ path, size, version, copy }: ListedFile, start: number, end: number): ByteSource {
  const descriptor = onFile("read", path, () => openSync(copy ?? path, "r"));
  let position = start;
  return {
    read(into) {
      const wanted = Math.min(into.length, end - position, size - position, 1 << 30);
      if (wanted <= 0) return 0;
      const count = onFile("read", path, () => {
        const read = readSync(descriptor, into, 0, wanted, position);
        if (version !== undefined) checkVersion(descriptor, path, size, version);
        return read;
      });
      if (count === 0) throw new FileError("read", path, "EIO", "it shrank while being read");
      position += count;
      return count;
    },
    [Symbol.dispose]: () => closeSync(descriptor),
  };
}

/** Local. Up to `length` bytes from `start`, in memory of their own. */
export function readBytes(file: StoredFile, start: number, length: number): Buffer {
  using source = openBytes(file, start, Infinity);
  const bytes = Buffer.allocUnsafeSlow(length);
  return bytes.subarray(0, fill(source, bytes));
}

/** Local. Finds how a file is packed from its first bytes, whatever its name. */
export function withPacking(file: ListedFile): StoredFile {
  const head = readBytes({ ...file, packing: undefined }, 0, 4);
  return { ...file, packing: packingOfContent(head.toString("latin1")) };
}
