import { FormatError } from "../errors";
import type { Packing } from "./packing";

/** Bytes, read once from front to back. */
export interface ByteSource extends Disposable {
  /** Reads into the front of `into`, and returns how many bytes: 0 only at the end. */
  read(into: Uint8Array): number;
}

/** The part of node:zlib under its streams: the only way to unpack in bounded memory without an event loop. */
interface Unpacker {
  _handle: {
    onerror(message: string): void;
    writeSync(flush: number, input: Uint8Array, at: number, n: number, out: Uint8Array, to: number, room: number): void;
  };
  /** Room left in the output, then bytes left in the input. */
  _writeState: Uint32Array;
  close(): void;
}

/** Loaded on first use, since it brings in all of Node's streams. */
export const zlib = () => require("node:zlib") as typeof import("node:zlib");

/** The unpacked bytes of `packed`, which the result owns. `path` is for errors. */
export function unpack(packed: ByteSource, packing: NonNullable<Packing>, path: string): ByteSource {
  const { constants, createGunzip, createZstdDecompress } = zlib();
  const [create, goOn, finish] =
    packing === "gzip"
      ? [createGunzip, constants.Z_SYNC_FLUSH, constants.Z_FINISH]
      : [createZstdDecompress, constants.ZSTD_e_continue, constants.ZSTD_e_end];
  const unpacker = create() as unknown as Unpacker;
  const input = new Uint8Array(1 << 16);
  let at = 0;
  let end = 0;
  let fault: string | undefined;
  unpacker._handle.onerror = (message) => {
    fault = message;
  };
  return {
    read(into) {
      for (;;) {
        if (at === end) [at, end] = [0, packed.read(input)];
        const room = Math.min(into.length, 1 << 30);
        unpacker._handle.writeSync(end === 0 ? finish : goOn, input, at, end - at, into, 0, room);
        const count = room - unpacker._writeState[0]!;
        // At the end of the input, zlib also reports a fault if the output is merely full. The next call then goes on.
        if (fault !== undefined && !(end === 0 && count === room)) {
          throw new FormatError(path, undefined, `the ${packing} data is damaged or cut short (${fault})`);
        }
        fault = undefined;
        const before = at;
        at = end - unpacker._writeState[1]!;
        if (count > 0 || end === 0) return count;
        if (at === before) {
          if (input.subarray(at, end).some((byte) => byte !== 0)) {
            throw new FormatError(path, undefined, `other data follows the end of the ${packing} data`);
          }
          at = end; // Zero padding, as tape archives leave it.
        }
      }
    },
    [Symbol.dispose]() {
      packed[Symbol.dispose]();
      unpacker.close();
    },
  };
}
