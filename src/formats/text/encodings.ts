import { isAscii, isUtf8 } from "node:buffer";
import { type ByteSource, fill, openBytes } from "../byte-source";
import { FormatError } from "../errors";
import { lineAtOffset } from "./line-ends";
import type { TextFile, TextRange } from "./text-file";

const CHUNK_BYTES = 1 << 16;

/** The bytes of a range as UTF-8. Those that already claim to be are passed on unchecked. */
export function openAsUtf8(range: TextRange): ByteSource {
  const { file } = range;
  const source = openBytes(file, range.start, range.end);
  if (file.encoding === "utf-8") return source;
  const decoder = strictDecoder(file);
  const chunk = new Uint8Array(CHUNK_BYTES);
  let decodedChunks = 0;
  let pending: Uint8Array = chunk.subarray(0, 0);
  let ended = false;
  return {
    read(into) {
      while (pending.length === 0 && !ended) {
        const count = fill(source, chunk);
        ended = count < chunk.length;
        try {
          pending = Buffer.from(decoder.decode(chunk.subarray(0, count), { stream: !ended }));
        } catch {
          throw undecodable(range, decodedChunks);
        }
        decodedChunks++;
      }
      const count = Math.min(into.length, pending.length);
      into.set(pending.subarray(0, count));
      pending = pending.subarray(count);
      return count;
    },
    [Symbol.dispose]: () => source[Symbol.dispose](),
  };
}

function strictDecoder(file: TextFile): TextDecoder {
  return new TextDecoder(file.encoding as Bun.Encoding, { fatal: true, ignoreBOM: true });
}

/** A decoder does not say where it failed, so this decodes again, the chunk at fault a byte at a time. */
function undecodable({ file, start, end }: TextRange, goodChunks: number): FormatError {
  using source = openBytes(file, start, end);
  const decoder = strictDecoder(file);
  const chunk = new Uint8Array(CHUNK_BYTES);
  for (let index = 0; index < goodChunks; index++) {
    decoder.decode(chunk.subarray(0, fill(source, chunk)), { stream: true });
  }
  const count = fill(source, chunk);
  let at = 0;
  try {
    for (; at < count; at++) decoder.decode(chunk.subarray(at, at + 1), { stream: true });
  } catch {
    // `at` is the byte that the decoder refused.
  }
  const offset = start + goodChunks * CHUNK_BYTES + at;
  const line = lineAtOffset(file, Math.max(start, offset - 3));
  return new FormatError(file.path, line, `the bytes just before offset ${offset + 1} are not valid ${file.encoding}`);
}

/** What the bytes past ASCII in some part of a file say about its encoding. */
export interface Evidence {
  /** Well-formed UTF-8 sequences. */
  sequences: number;
  /** Bytes that are part of none, and the offset of the first. */
  strays: number;
  firstStray: number;
  /** Whether a stray is one of the five bytes that Windows-1252 leaves unassigned. */
  unassigned: boolean;
}

export const noEvidence = (): Evidence => ({ sequences: 0, strays: 0, firstStray: Infinity, unassigned: false });

const UNASSIGNED = [0x81, 0x8d, 0x8f, 0x90, 0x9d];

/** Adds whole lines that start at `offset`. Unless `exact`, valid text counts as one sequence, which is 50 x faster. */
export function weigh(evidence: Evidence, bytes: Uint8Array, offset: number, exact: boolean): void {
  if (isAscii(bytes)) return;
  if (!exact && isUtf8(bytes)) {
    evidence.sequences++;
    return;
  }
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at]! < 0x80) continue;
    const length = sequenceLength(bytes, at);
    if (length > 0) {
      evidence.sequences++;
      at += length - 1;
    } else {
      if (evidence.strays++ === 0) evidence.firstStray = offset + at;
      evidence.unassigned ||= bytes[at]! < 0xa0 && UNASSIGNED.includes(bytes[at]!);
    }
  }
}

/** The length of the well-formed sequence at `at` (Unicode, table 3-7), or 0. */
function sequenceLength(bytes: Uint8Array, at: number): number {
  const lead = bytes[at]!;
  if (lead < 0xc2 || lead > 0xf4) return 0;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (at + length > bytes.length) return 0;
  const lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  const highest = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  if (bytes[at + 1]! < lowest || bytes[at + 1]! > highest) return 0;
  for (let next = 2; next < length; next++) if (bytes[at + next]! >> 6 !== 2) return 0;
  return length;
}

export function combineEvidence(a: Evidence, b: Evidence): Evidence {
  return {
    sequences: a.sequences + b.sequences,
    strays: a.strays + b.strays,
    firstStray: Math.min(a.firstStray, b.firstStray),
    unassigned: a.unassigned || b.unassigned,
  };
}

/**
 * Windows-1252 text forms valid UTF-8 sequences only by accident, as in `ß“`. More than one in this many means that
 * UTF-8 is mixed in.
 */
const STRAYS_PER_CHANCE_SEQUENCE = 20;

export function looksLikeWindows1252(evidence: Evidence): boolean {
  return !evidence.unassigned && evidence.strays >= evidence.sequences * STRAYS_PER_CHANCE_SEQUENCE;
}

export function strayByte(file: TextFile, offset: number): FormatError {
  const place = `offset ${offset}${file.packing ? " of the unpacked data" : ""}`;
  const reason = `the byte at ${place} is not valid UTF-8; repair it, or name the file's encoding with the encoding option`;
  return new FormatError(file.path, lineAtOffset(file, offset), reason);
}
