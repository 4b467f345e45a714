import { constants, createGunzip, createZstdDecompress } from "node:zlib";
import type { ByteSource } from "../byte-source";
import { FormatError } from "../errors";

/** How a file is compressed, if it is. */
export type Packing = "gzip" | "zstd" | undefined;

export function packingOfName(path: string): Packing {
  if (path.endsWith(".gz")) return "gzip";
  return /\.zstd?$/.test(path) ? "zstd" : undefined;
}

/** The lower-case extension before any `.gz` or `.zst`, without its dot. Empty if there is none. */
export function extensionOf(path: string): string {
  return /\.([^./]+)$/.exec(unpackedName(path))?.[1]?.toLowerCase() ?? "";
}

export function unpackedName(path: string): string {
  return path.replace(/\.(?:gz|zstd?)$/i, "");
}

/** `head` is the first bytes, one to a character. Parallel zstd tools start with a frame that is to be skipped. */
export function packingOfContent(head: string): Packing {
  if (head.startsWith("\x1f\x8b\x08")) return "gzip";
  return head.startsWith("\x28\xb5\x2f\xfd") || head.startsWith("\x50\x2a\x4d\x18") ? "zstd" : undefined;
}

/** One gzip member or zstd frame. In both formats, those can simply be joined. */
export function pack(packing: Packing, bytes: Uint8Array): Uint8Array {
  if (packing === undefined) return bytes;
  return packing === "gzip" ? Bun.gzipSync(bytes as Uint8Array<ArrayBuffer>) : Bun.zstdCompressSync(bytes);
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

const UNPACKERS = {
  gzip: { create: createGunzip, goOn: constants.Z_SYNC_FLUSH, finish: constants.Z_FINISH },
  zstd: { create: createZstdDecompress, goOn: constants.ZSTD_e_continue, finish: constants.ZSTD_e_end },
};

/** The unpacked bytes of `packed`, which the result owns. `path` is for errors. */
export function unpack(packed: ByteSource, packing: NonNullable<Packing>, path: string): ByteSource {
  const { create, goOn, finish } = UNPACKERS[packing];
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
        // Finishing also complains when only the output is short of room, which the next call makes good.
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
