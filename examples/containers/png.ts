import { deflateSync } from "node:zlib";

const SIGNATURE = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]);
const NO_FILTER = Buffer.of(0);

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function chunk(type: string, data: Uint8Array): Buffer {
  const body = Buffer.concat([Buffer.from(type, "latin1"), data]);
  return Buffer.concat([uint32(data.length), body, uint32(Bun.hash.crc32(body))]);
}

/** A PNG image of one byte per pixel. `colour` gives the red, green and blue of each byte value. */
export function encodePng(rows: readonly Uint8Array[], colour: (level: number) => readonly number[]): Buffer {
  const [bitDepth, indexedColour] = [8, 3];
  const header = Buffer.concat([
    uint32(rows[0]!.length),
    uint32(rows.length),
    Buffer.of(bitDepth, indexedColour, 0, 0, 0),
  ]);
  const palette = Uint8ClampedArray.from(Array.from({ length: 256 }, (_, level) => colour(level)).flat());
  return Buffer.concat([
    SIGNATURE,
    chunk("IHDR", header),
    chunk("PLTE", Uint8Array.from(palette)),
    chunk("IDAT", deflateSync(Buffer.concat(rows.flatMap((row) => [NO_FILTER, row])))),
    chunk("IEND", new Uint8Array()),
  ]);
}
