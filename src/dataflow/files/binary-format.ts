import { decodeValue } from "../../../actors/wire/decode";
import { encodeValue } from "../../../actors/wire/encode";
import { Reader } from "../../../actors/wire/reader";
import { CODEC_VERSION } from "../../../actors/wire/tags";
import { Writer } from "../../../actors/wire/writer";
import { fill, openBytes, type StoredFile } from "../../formats/byte-source";
import type { Block } from "../../formats/columns";
import { FormatError } from "../../formats/errors";
import { headOf, kindOfHead } from "../../formats/sources/file-kinds";
import { allocateBytes, bufferOf, viewOf } from "../../kernels/slices";

/*
 * A file is a header, frames, and an end frame. Numbers are little-endian.
 *   header: the 8 bytes of MAGIC, this format's version (4 bytes), the value codec's version (4)
 *   frame:  the payload's length (4), its CRC-32 (4), its item count (8), the CRC-32 of those 16 bytes (4), the payload
 * A payload is one encoded block. The end frame has none, and its count is the whole file's.
 */
const MAGIC = "PGDSET\r\n";
/**
 * Version 2 only added things (blocks of dates, bigints, booleans, dictionaries and nulls, and spans), so the same code
 * reads version 1.
 */
const VERSION = 2;
const HEADER_BYTES = 16;
const FRAME_HEAD_BYTES = 20;

export function fileHeader(): Uint8Array {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write(MAGIC, "latin1");
  header.writeUInt32LE(VERSION, 8);
  header.writeUInt32LE(CODEC_VERSION, 12);
  return header;
}

/** Without a block, this makes the frame that ends a file. */
export function frame(count: number, block?: Block): Uint8Array {
  const writer = new Writer();
  writer.length = FRAME_HEAD_BYTES;
  if (block !== undefined) encodeValue(writer, block);
  const bytes = writer.view();
  writer.data.setUint32(0, bytes.length - FRAME_HEAD_BYTES, true);
  writer.data.setUint32(4, Bun.hash.crc32(bytes.subarray(FRAME_HEAD_BYTES)), true);
  writer.data.setBigUint64(8, BigInt(count), true);
  writer.data.setUint32(16, Bun.hash.crc32(bytes.subarray(0, 16)), true);
  return bytes;
}

export interface ByteRange extends StoredFile {
  readonly start: number;
  /** Infinity if the range ends the file. */
  readonly end: number;
}

/**
 * Local. The blocks whose frames start in the range, with their checksums verified. Of earlier frames it reads just the
 * headers. So the location with the last range has counted every item, and notices a file that was cut short.
 */
export function* readFrames(range: ByteRange): Generator<Block> {
  const { path, start, end } = range;
  let position = 0;
  let source = openBytes(range, 0, Infinity);
  const damaged = (what: string) =>
    new FormatError(path, undefined, `the file is damaged at byte ${position}: ${what}`);
  const read = (length: number): Uint8Array => {
    const bytes = allocateBytes(length);
    if (fill(source, bytes) < length) throw damaged("it ends too early");
    return bytes;
  };
  try {
    const header = new Uint8Array(HEADER_BYTES);
    checkHeader(range, header.subarray(0, fill(source, header)));
    position = HEADER_BYTES;
    for (let items = 0; position < end; ) {
      const head = read(FRAME_HEAD_BYTES);
      const fields = viewOf(head);
      if (fields.getUint32(16, true) !== Bun.hash.crc32(head.subarray(0, 16)))
        throw damaged("a checksum does not match");
      const length = fields.getUint32(0, true);
      const count = Number(fields.getBigUint64(8, true));
      if (length === 0) {
        if (count !== items) throw damaged(`it should hold ${count} items, but holds ${items}`);
        if (fill(source, head) > 0) throw damaged("other data follows its end");
        return;
      }
      const next = position + FRAME_HEAD_BYTES + length;
      if (position >= start) {
        const payload = read(length);
        if (fields.getUint32(4, true) !== Bun.hash.crc32(payload)) throw damaged("a checksum does not match");
        yield decodeValue(new Reader(payload)) as Block;
      } else {
        const passed = source;
        source = openBytes(range, next, Infinity);
        passed[Symbol.dispose]();
      }
      items += count;
      position = next;
    }
  } finally {
    source[Symbol.dispose]();
  }
}

function checkHeader(file: StoredFile, bytes: Uint8Array): void {
  const { path } = file;
  const header = bufferOf(bytes);
  if (header.length < HEADER_BYTES || header.toString("latin1", 0, 8) !== MAGIC) {
    const kind = header.length < HEADER_BYTES ? undefined : kindOfHead(headOf(file));
    const way = kind === undefined ? "for raw records use readRecords" : `it is ${kind}`;
    throw new FormatError(path, undefined, `it was not made by writeBinary; ${way}`);
  }
  const version = `${header.readUInt32LE(8)}.${header.readUInt32LE(12)}`;
  const known = `${VERSION}.${CODEC_VERSION}`;
  if (version !== known && version !== `1.${CODEC_VERSION}`) {
    throw new FormatError(path, undefined, `its format version is ${version}, and this paragang reads ${known}`);
  }
}
