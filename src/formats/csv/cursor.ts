import { isAscii } from "node:buffer";
import { formatBytes } from "../../../actors/base/bytes";
import { LimitError } from "../../../actors/base/errors";
import type { FormatError } from "../errors";
import { readRecordBlocks, type TextBlock } from "../text/blocks";
import { CR, LF } from "../text/line-ends";
import type { TextRange } from "../text/text-file";
import { closingQuote, QUOTE, recordFraming, rowTooLong, SPACE, startsComment, TAB } from "./quoting";
import type { Syntax } from "./syntax";

/** Walks the records of a block and finds their fields, and makes no string unless asked. */
export class CsvCursor {
  readonly block: TextBlock;
  readonly bytes: Buffer;
  /** The current record has `count` fields; each is `bytes[starts[i]..ends[i])`, without its quotes. */
  count = 0;
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  /** Where the current record starts, and where the next does. */
  start = 0;
  next = 0;
  /** Whether the current record holds only delimiters and spaces. */
  isEmpty = false;
  /** After an error: the offset of the opening quote that was at fault, if one was. */
  badQuote: number | undefined;
  readonly syntax: Syntax;
  readonly #ascii: boolean;
  /** The block at one character a byte. Slicing it costs a tenth of decoding a field. */
  #latin1: string | undefined;

  constructor(block: TextBlock, syntax: Syntax) {
    this.block = block;
    this.bytes = block.bytes;
    this.syntax = syntax;
    this.#ascii = isAscii(block.bytes);
  }

  /** Moves to the next record that is not blank. False at the end of the block. */
  nextRecord(): boolean {
    while (this.next < this.bytes.length) {
      if (startsComment(this.bytes, this.next, this.syntax)) {
        while (this.bytes[this.next] !== LF && this.bytes[this.next] !== CR) this.next++;
      }
      if (this.syntax.blanks) this.#splitAtBlanks();
      else this.#split();
      this.isEmpty = this.#isBlank();
      if (!this.isEmpty || (this.syntax.keepsEmptyRows && this.count > 1)) return true;
    }
    return false;
  }

  /** Adds empty fields to the current record until it has `width`. */
  pad(width: number): void {
    for (; this.count < width; this.count++) {
      this.starts[this.count] = this.next - 1;
      this.ends[this.count] = this.next - 1;
    }
  }

  isQuoted(field: number): boolean {
    return this.bytes[this.ends[field]!] === QUOTE;
  }

  text(field: number): string {
    const start = this.starts[field]!;
    const end = this.ends[field]!;
    this.#latin1 ??= this.bytes.toString("latin1");
    const plain = this.#ascii || isAsciiBetween(this.bytes, start, end);
    const text = plain ? this.#latin1.slice(start, end) : this.bytes.toString("utf8", start, end);
    if (!this.isQuoted(field)) return this.syntax.trim ? text.trim() : text;
    return text.includes('"') ? text.replaceAll('""', '"') : text;
  }

  texts(): string[] {
    return Array.from({ length: this.count }, (_, field) => this.text(field));
  }

  /** An error, to be thrown, that names the line on which `field` starts. */
  error(field: number, reason: string): FormatError {
    return this.block.errorAt(this.starts[field]!, reason);
  }

  #split(): void {
    const { bytes, starts, ends } = this;
    const { delimiter, quotes } = this.syntax;
    let count = 0;
    let at = this.next;
    this.start = at;
    for (; ; at++) {
      const start = at;
      let byte = bytes[at]!;
      while (byte === SPACE && delimiter !== SPACE) byte = bytes[++at]!;
      if (byte === QUOTE && quotes) {
        at = this.#takeQuoted(count, at);
        byte = bytes[at]!;
      } else {
        while (byte !== delimiter && (byte > CR || (byte !== LF && byte !== CR))) byte = bytes[++at]!;
        starts[count] = start;
        ends[count] = at;
      }
      count++;
      if (byte !== delimiter) break;
    }
    this.#endRecord(count, at);
  }

  #splitAtBlanks(): void {
    const { bytes, starts, ends } = this;
    let count = 0;
    let at = this.next;
    this.start = at;
    for (; ; count++) {
      let byte = bytes[at]!;
      while (byte === SPACE || byte === TAB) byte = bytes[++at]!;
      if (byte === LF || byte === CR) break;
      if (byte === QUOTE && this.syntax.quotes) at = this.#takeQuoted(count, at);
      else {
        starts[count] = at;
        while (byte > SPACE || (byte !== SPACE && byte !== TAB && byte !== LF && byte !== CR)) byte = bytes[++at]!;
        ends[count] = at;
      }
    }
    this.#endRecord(count, at);
  }

  /** `at` is the offset of the record's line end. */
  #endRecord(count: number, at: number): void {
    const { bytes } = this;
    this.count = count;
    this.next = bytes[at] === CR && bytes[at + 1] === LF ? at + 2 : at + 1;
    if (at - this.start > this.block.file.maxLineBytes) throw rowTooLong(this.block, this.start);
    if (at - this.start > this.syntax.maxFieldBytes) this.#checkFieldLengths();
  }

  /** Returns the offset of the delimiter or line end after the field. */
  #takeQuoted(field: number, opening: number): number {
    const { bytes } = this;
    const { delimiter, blanks } = this.syntax;
    const closing = closingQuote(bytes, opening + 1);
    if (closing < 0) throw this.#quoteFault(opening, "a quote opens here and is never closed");
    this.starts[field] = opening + 1;
    this.ends[field] = closing;
    let at = closing + 1;
    while (bytes[at] === SPACE && delimiter !== SPACE) at++;
    if (bytes[at] === delimiter || bytes[at] === LF || bytes[at] === CR || (blanks && bytes[at] === TAB)) return at;
    throw this.#quoteFault(opening, `text follows the closing quote of field ${field + 1}`);
  }

  #quoteFault(opening: number, reason: string): FormatError {
    this.badQuote = opening;
    return this.block.errorAt(opening, `${reason}; write a quote inside a field as "", or give quotes: false`);
  }

  #checkFieldLengths(): void {
    const limit = this.syntax.maxFieldBytes;
    for (let field = 0; field < this.count; field++) {
      if (this.ends[field]! - this.starts[field]! <= limit) continue;
      const place = `${this.block.file.path}:${this.block.lineAt(this.starts[field]!)}`;
      throw new LimitError(`${place}: field ${field + 1} is longer than ${formatBytes(limit)}; raise maxFieldBytes`);
    }
  }

  /** A spreadsheet saves an empty row as delimiters alone. A quoted empty field makes a row count. */
  #isBlank(): boolean {
    for (let at = this.start; at < this.next; at++) {
      const byte = this.bytes[at]!;
      if (byte !== this.syntax.delimiter && byte !== SPACE && byte !== TAB && byte !== LF && byte !== CR) return false;
    }
    return true;
  }
}

function isAsciiBetween(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at]! >= 0x80) return false;
  return true;
}

/** Local. A cursor for each block of a range of whole records. */
export function* readCursors(range: TextRange, syntax: Syntax): Generator<CsvCursor> {
  for (const block of readRecordBlocks(range, recordFraming(syntax))) yield new CsvCursor(block, syntax);
}
