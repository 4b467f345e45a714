import { type ByteSource, fill, openBytes } from "../byte-source";
import { lineTooLong, type TextFile, unitOf, wholeFile } from "./text-file";

export const LF = 10;
export const CR = 13;

/**
 * Passes up to `maxLines` line ends (LF, CRLF or CR) within the first `maxBytes` of `source`. Returns how many it
 * passed, and how many bytes. A byte at a time, so it serves borders, headers and errors, not bulk reading.
 */
export function passLineEnds(
  source: ByteSource,
  encoding: string,
  maxLines: number,
  maxBytes: number,
): { lines: number; bytes: number } {
  const unit = unitOf(encoding);
  const low = encoding === "utf-16be" ? 1 : 0;
  const chunk = new Uint8Array(1 << 14);
  let lines = 0;
  let afterCr = false;
  for (let passed = 0; ; ) {
    const count = fill(source, chunk);
    for (let at = 0; at + unit <= count; at += unit) {
      const code = unit === 1 ? chunk[at]! : chunk[at + low]! | (chunk[at + 1 - low]! << 8);
      if (afterCr && code === LF) {
        afterCr = false;
        continue;
      }
      if (lines >= maxLines || passed + at >= maxBytes) return { lines, bytes: passed + at };
      afterCr = code === CR;
      if (afterCr || code === LF) lines++;
    }
    passed += count;
    if (count < chunk.length) return { lines, bytes: passed };
  }
}

/** The number of the line that holds the byte at `offset`. Reads the file up to there. */
export function lineAtOffset(file: TextFile, offset: number): number {
  using source = openBytes(file, file.start, wholeFile(file).end);
  return passLineEnds(source, file.encoding, Infinity, offset - file.start).lines + 1;
}

/** The offset past `count` more line ends from `offset`, or the end of the file. */
export function offsetAfterLines(file: TextFile, offset: number, count: number): number {
  using source = openBytes(file, offset, wholeFile(file).end);
  return offset + passLineEnds(source, file.encoding, count, Infinity).bytes;
}

/** The first start of a line at or after `offset`, in a file that is not packed. */
export function alignToLine(file: TextFile, offset: number): number {
  if (offset <= file.start) return Math.min(file.start, file.size);
  if (offset >= file.size) return file.size;
  const unit = unitOf(file.encoding);
  const from = offset - 1 - ((offset - 1 - file.start) % unit);
  // No encoding takes more than twice the bytes of UTF-8.
  const reach = 2 * file.maxLineBytes + 4;
  using source = openBytes(file, from, file.size);
  const { lines, bytes } = passLineEnds(source, file.encoding, 1, reach);
  if (lines === 0 && bytes >= reach) throw lineTooLong(file, lineAtOffset(file, from));
  return from + bytes;
}

/** Turns CRLF and CR into LF in place, and returns the shortened bytes. */
export function unifyLineEnds(bytes: Buffer): Buffer {
  let to = bytes.indexOf(CR);
  if (to < 0) return bytes;
  const length = bytes.length;
  for (let from = to; from < length; from++) {
    const byte = bytes[from]!;
    if (byte !== CR) bytes[to++] = byte;
    else if (from + 1 === length || bytes[from + 1] !== LF) bytes[to++] = LF;
  }
  return bytes.subarray(0, to);
}

/** How many line ends of any kind `bytes` holds before `end`. */
export function countLineEnds(bytes: Uint8Array, end: number): number {
  let lines = 0;
  for (let at = 0; at < end; at++) {
    if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) lines++;
  }
  return lines;
}
