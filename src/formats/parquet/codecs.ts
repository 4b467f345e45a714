import { brotliDecompressSync, gunzipSync } from "node:zlib";
import type { CompressionCodec } from "hyparquet";
import { snappyUncompress } from "hyparquet/src/snappy.js";
import { allocateBytes } from "../../kernels/slices";
import { unpackHadoopLz4, unpackLz4Block } from "./lz4";

/** A page's `length` bytes, as a plain Uint8Array. */
export function unpackPage(codec: CompressionCodec, packed: Uint8Array, length: number): Uint8Array {
  const bytes = length === 0 ? new Uint8Array(0) : unpack(codec, packed, length);
  if (bytes.length !== length) throw new Error(`a page should hold ${length} bytes, but holds ${bytes.length}`);
  return new Uint8Array(bytes.buffer, bytes.byteOffset, length);
}

function unpack(codec: CompressionCodec, packed: Uint8Array, length: number): Uint8Array {
  if (codec === "UNCOMPRESSED") return packed;
  if (codec === "ZSTD") return Bun.zstdDecompressSync(packed);
  if (codec === "GZIP") return gunzipSync(packed, { maxOutputLength: length });
  if (codec === "BROTLI") return brotliDecompressSync(packed, { maxOutputLength: length });
  const output = allocateBytes(length);
  if (codec === "LZ4") return output.subarray(0, unpackHadoopLz4(packed, output));
  if (codec === "LZ4_RAW") return output.subarray(0, unpackLz4Block(packed, output));
  if (codec !== "SNAPPY") throw new Error(`the compression ${codec ?? "that it uses"} is not supported`);
  snappyUncompress(packed, output);
  return output;
}
