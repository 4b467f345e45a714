import { readFileSync } from "node:fs";
import { FormatError, onFile } from "./errors";
import { kindOfHead } from "./sources/file-kinds";
import { packingOfContent } from "./sources/packing";

/** Local. A whole file as one JSON value. It may be packed, and in UTF-16 if it has a byte-order mark. */
export function readJsonDocument(path: string): unknown {
  const stored = onFile("read", path, () => readFileSync(path));
  const head = stored.toString("latin1", 0, 1024);
  const packing = packingOfContent(head);
  const kind = packing === undefined ? kindOfHead(head) : undefined;
  if (kind !== undefined) throw new FormatError(path, undefined, `the file is ${kind}`);
  try {
    const bytes = packing ? (packing === "gzip" ? Bun.gunzipSync : Bun.zstdDecompressSync)(stored) : stored;
    const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
    return JSON.parse(new TextDecoder(encoding as Bun.Encoding, { fatal: true }).decode(bytes));
  } catch (error) {
    throw new FormatError(path, undefined, `it is not complete JSON in UTF-8 (${(error as Error).message})`);
  }
}
