import { isUtf8 } from "node:buffer";
import { fill } from "../byte-source";
import { FormatError } from "../errors";
import { noEvidence, openAsUtf8, strayByte, weigh } from "./encodings";
import { itemsAsLines } from "./json-array";
import { CR, countLineEnds, LF, lineAtOffset, passLineEnds, unifyLineEnds } from "./line-ends";
import { lineTooLong, type TextFile, type TextRange } from "./text-file";

/** Small enough to stay in the second-level cache between reading and parsing. */
const BLOCK_BYTES = 1 << 18;

/** Whole lines of one file. Valid only until the next block is taken: its memory is used again. */
export class TextBlock {
  readonly file: TextFile;
  /** Valid UTF-8, never empty. Every line ends in LF, the last too, so a scan needs no check for the end. */
  readonly bytes: Buffer;
  readonly #range: TextRange;
  /** Bytes of UTF-8 before this block in its range. */
  readonly position: number;

  constructor(range: TextRange, position: number, bytes: Buffer) {
    this.file = range.file;
    this.bytes = bytes;
    this.#range = range;
    this.position = position;
  }

  /** The lines as strings, without their ends. */
  lines(): string[] {
    return this.bytes.toString("utf8", 0, this.bytes.length - 1).split("\n");
  }

  /** The number in the file of the line that holds `bytes[offset]`. Reads the file up to there: keep it for errors. */
  lineAt(offset: number): number {
    return lineAtOffset(this.file, this.#range.start) + this.linesBefore(offset);
  }

  /** How many lines of this block's range end before `bytes[offset]`. Reads the range up to there. */
  linesBefore(offset: number): number {
    using source = openAsUtf8(this.#range);
    // For a JSON array, the line ends in `bytes` were put between its items by us, so count those of the file itself.
    if (this.file.asLines) return passLineEnds(source, "utf-8", Infinity, this.position + offset).lines;
    return passLineEnds(source, "utf-8", Infinity, this.position).lines + countLineEnds(this.bytes, offset);
  }

  /** An error, to be thrown, that names the file and the line of `bytes[offset]`. */
  errorAt(offset: number, reason: string): FormatError {
    return new FormatError(this.file.path, this.lineAt(offset), reason);
  }

  /** As `errorAt`, for an error that may never be needed: the file is read only when the result is called. */
  errorLater(offset: number, reason: string): () => FormatError {
    const kept = new TextBlock(this.#range, this.position, Buffer.from(this.bytes.subarray(0, offset + 1)));
    return () => kept.errorAt(offset, reason);
  }
}

/** Says where blocks may end, for formats whose records span lines. */
export interface Framing {
  /** The end of the last whole record in `bytes`, which start with a record; 0 if there is none. */
  lastEnd(bytes: Buffer): number;
  /** The error for a record that starts `block` and passes the file's `maxLineBytes`. */
  tooLong(block: TextBlock): Error;
}

const LINES: Framing = {
  lastEnd(bytes) {
    const lf = bytes.lastIndexOf(LF);
    // A CR in the last byte may be the first half of a CRLF.
    return (lf >= 0 ? lf : bytes.subarray(0, -1).lastIndexOf(CR)) + 1;
  },
  tooLong: (block) => lineTooLong(block.file, block.lineAt(0)),
};

/** Local. The lines of a range, in blocks. Holds one block, or one line if that is longer. */
export function* readBlocks(range: TextRange): Generator<TextBlock> {
  for (const block of readRecordBlocks(range, LINES)) {
    const bytes = unifyLineEnds(block.bytes);
    yield bytes === block.bytes ? block : new TextBlock(range, block.position, bytes);
  }
}

/** Local. The lines of a range, without their ends. */
export function* readLines(range: TextRange): Generator<string> {
  for (const block of readBlocks(range)) yield* block.lines();
}

/** Local. Blocks of whole records. Their line ends stay as they are in the file, so one may end in CR. */
export function* readRecordBlocks(range: TextRange, framing = LINES): Generator<TextBlock> {
  for (const block of readUncheckedBlocks(range, framing)) {
    if (range.file.encoding === "utf-8" && !isUtf8(block.bytes)) {
      const evidence = noEvidence();
      weigh(evidence, block.bytes, range.start + block.position, true);
      throw strayByte(range.file, evidence.firstStray);
    }
    yield block;
  }
}

/** As `readRecordBlocks`, but the bytes of a UTF-8 file need not be valid. */
export function* readUncheckedBlocks(range: TextRange, framing = LINES): Generator<TextBlock> {
  const limit = range.file.maxLineBytes;
  using source = range.file.asLines ? itemsAsLines(openAsUtf8(range), range.file.path) : openAsUtf8(range);
  // One byte is kept spare, for the line end that the last line may lack.
  let buffer = Buffer.allocUnsafeSlow(Math.min(BLOCK_BYTES, range.end - range.start + 1) + 1);
  let filled = 0;
  let position = 0;
  for (let ended = false; !ended; ) {
    filled += fill(source, buffer.subarray(filled, -1));
    ended = filled < buffer.length - 1;
    if (ended && filled > 0 && buffer[filled - 1] !== LF) buffer[filled++] = LF;
    const end = ended ? filled : framing.lastEnd(buffer.subarray(0, filled));
    if (end > 0) {
      const block = new TextBlock(range, position, buffer.subarray(0, end));
      checkLineLengths(block, limit);
      yield block;
      buffer.copyWithin(0, end, filled);
      filled -= end;
      position += end;
    } else if (filled > limit + 1) {
      throw framing.tooLong(new TextBlock(range, position, buffer.subarray(0, filled)));
    } else if (!ended) {
      const larger = Buffer.allocUnsafeSlow(Math.min(4 * buffer.length, limit + 3));
      larger.set(buffer);
      buffer = larger;
    }
  }
}

function checkLineLengths(block: TextBlock, limit: number): void {
  for (let start = 0; block.bytes.length - start > limit + 1; ) {
    const window = block.bytes.subarray(start, start + limit + 1);
    const last = Math.max(window.lastIndexOf(LF), window.lastIndexOf(CR));
    if (last < 0) throw lineTooLong(block.file, block.lineAt(start));
    start += last + 1;
  }
}
