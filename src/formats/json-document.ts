import { readFileSync } from "node:fs";
import { FormatError, onFile } from "./errors";

/** Local. A whole file as one JSON value. It may be packed with gzip, and in UTF-16 if it has a byte-order mark. */
export function readJsonDocument(path: string): unknown {
  const stored = onFile("read", path, () => readFileSync(path));
  try {
    const bytes = stored[0] === 0x1f && stored[1] === 0x8b ? Bun.gunzipSync(stored) : stored;
    const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
    return JSON.parse(new TextDecoder(encoding as Bun.Encoding, { fatal: true }).decode(bytes));
  } catch (error) {
    throw new FormatError(path, undefined, `it is not complete JSON in UTF-8 (${(error as Error).message})`);
  }
}
