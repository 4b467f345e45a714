import { closeSync, openSync, readSync } from "node:fs";
import { constants, createGunzip } from "node:zlib";
import { FileError, FormatError, onFile } from "./errors";

/** Bytes, read once from front to back. */
export interface ByteSource extends Disposable {
  /** Reads into the front of `into`, and returns how many bytes: 0 only at the end. */
  read(into: Uint8Array): number;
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

/** The bytes `start..end` of a file. For gzip, offsets count unpacked bytes. `end` may be Infinity. */
export function openBytes(file: { path: string; gzip: boolean }, start: number, end: number): ByteSource {
  if (!file.gzip) return openPlain(file.path, start, end);
  const source = openGzip(file.path);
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

function openPlain(path: string, start: number, end: number): ByteSource {
  const descriptor = onFile("read", path, () => openSync(path, "r"));
  let position = start;
  return {
    read(into) {
      const wanted = Math.min(into.length, end - position, 1 << 30);
      if (wanted <= 0) return 0;
      const count = onFile("read", path, () => readSync(descriptor, into, 0, wanted, position));
      if (count === 0 && end !== Infinity) throw new FileError("read", path, "EIO", "it shrank while being read");
      position += count;
      return count;
    },
    [Symbol.dispose]: () => closeSync(descriptor),
  };
}

/** The part of node:zlib under its streams: the only way to unpack in bounded memory without an event loop. */
interface Inflater {
  _handle: {
    onerror(message: string): void;
    writeSync(flush: number, input: Uint8Array, at: number, n: number, out: Uint8Array, to: number, room: number): void;
  };
  /** Room left in the output, then bytes left in the input. */
  _writeState: Uint32Array;
  close(): void;
}

function openGzip(path: string): ByteSource {
  const packed = openPlain(path, 0, Infinity);
  const inflater = createGunzip() as unknown as Inflater;
  const input = new Uint8Array(1 << 16);
  let at = 0;
  let end = 0;
  let fault: string | undefined;
  inflater._handle.onerror = (message) => {
    fault = message;
  };
  return {
    read(into) {
      for (;;) {
        if (at === end) [at, end] = [0, packed.read(input)];
        const flush = end === 0 ? constants.Z_FINISH : constants.Z_SYNC_FLUSH;
        const room = Math.min(into.length, 1 << 30);
        inflater._handle.writeSync(flush, input, at, end - at, into, 0, room);
        const count = room - inflater._writeState[0]!;
        // Z_FINISH also complains when only the output is short of room, which the next call makes good.
        if (fault !== undefined && !(end === 0 && count === room)) {
          throw new FormatError(path, undefined, `the gzip data is damaged or cut short (${fault})`);
        }
        fault = undefined;
        const before = at;
        at = end - inflater._writeState[1]!;
        if (count > 0 || end === 0) return count;
        if (at === before) {
          if (input.subarray(at, end).some((byte) => byte !== 0)) {
            throw new FormatError(path, undefined, "other data follows the end of the gzip data");
          }
          at = end; // Zero padding, as tape archives leave it.
        }
      }
    },
    [Symbol.dispose]() {
      packed[Symbol.dispose]();
      inflater.close();
    },
  };
}

/** Local. Whether the file starts with gzip's mark, whatever its name. */
export function isGzip(path: string): boolean {
  using source = openPlain(path, 0, Infinity);
  const mark = new Uint8Array(3);
  fill(source, mark);
  return mark[0] === 0x1f && mark[1] === 0x8b && mark[2] === 8;
}
