import type { CompressionCodec } from "hyparquet";
import { zlib } from "../sources/unpack";
import { unpackHadoopLz4, unpackLz4Block } from "./lz4";
import type { Allocate } from "./scratch";
import { unpackSnappy } from "./snappy";

/** A page's `length` bytes, as a plain Uint8Array. */
export function unpackPage(
  codec: CompressionCodec,
  packed: Uint8Array,
  length: number,
  allocate: Allocate,
): Uint8Array {
  const bytes = length === 0 ? new Uint8Array(0) : unpack(codec, packed, length, allocate);
  if (bytes.length !== length) throw new Error(`a page should hold ${length} bytes, but holds ${bytes.length}`);
  return new Uint8Array(bytes.buffer, bytes.byteOffset, length);
}

function unpack(codec: CompressionCodec, packed: Uint8Array, length: number, allocate: Allocate): Uint8Array {
  if (codec === "UNCOMPRESSED") return packed;
  if (codec === "SNAPPY") return unpackSnappy(packed, length, allocate);
  if (codec === "ZSTD") return Bun.zstdDecompressSync(packed);
  if (codec === "GZIP") return zlib().gunzipSync(packed, { maxOutputLength: length });
  if (codec === "BROTLI") return zlib().brotliDecompressSync(packed, { maxOutputLength: length });
  const output = allocate(length);
  if (codec === "LZ4") return output.subarray(0, unpackHadoopLz4(packed, output));
  if (codec === "LZ4_RAW") return output.subarray(0, unpackLz4Block(packed, output));
  throw new Error(`the compression ${codec ?? "that it uses"} is not supported`);
}
