import { type FormatError, quote } from "../errors";
import type { TextBlock } from "./blocks";
import { LF } from "./line-ends";
import { losesDigits, parseFortranNumber, parseInteger } from "./numbers";

const SPACE = 32;
const TAB = 9;

/** Walks the words of a block, which spaces and tabs separate, and makes no string unless asked. */
export class WordCursor {
  readonly block: TextBlock;
  readonly bytes: Buffer;
  /** The current word is `bytes[start..end)`. */
  start = -1;
  end = -1;

  constructor(block: TextBlock) {
    this.block = block;
    this.bytes = block.bytes;
  }

  /** Moves to the first word of the next line that has one. False at the end of the block. */
  nextLine(): boolean {
    const bytes = this.bytes;
    let at = this.end;
    if (at >= 0 && bytes[at] !== LF) at = bytes.indexOf(LF, at);
    while (at + 1 < bytes.length) {
      this.end = at + 1;
      if (this.nextWord()) return true;
      at = this.end;
    }
    return false;
  }

  /** Moves to the next word of this line. False if there is none. */
  nextWord(): boolean {
    const bytes = this.bytes;
    let at = this.end;
    let byte = bytes[at]!;
    while (byte === SPACE || byte === TAB) byte = bytes[++at]!;
    this.start = at;
    while (byte > SPACE || (byte !== SPACE && byte !== LF && byte !== TAB)) byte = bytes[++at]!;
    this.end = at;
    return at > this.start;
  }

  /** The current word's first byte, to tell a comment by. */
  get first(): number {
    return this.bytes[this.start]!;
  }

  text(): string {
    return this.bytes.toString("utf8", this.start, this.end);
  }

  /** The current word as an integer. `what` names it in the error, as in "a row index". */
  integer(what: string): number {
    return parseInteger(this.bytes, this.start, this.end) ?? this.#expected(what);
  }

  /** The current word as a number, in C's or Fortran's spelling. */
  number(what: string): number {
    return this.unchanged(parseFortranNumber(this.bytes, this.start, this.end) ?? this.#expected(what));
  }

  /** `value`, which was read from the current word, unless that word is an integer which it rounds. */
  unchanged(value: number): number {
    if (!(Math.abs(value) > Number.MAX_SAFE_INTEGER) || !losesDigits(this.text(), value)) return value;
    throw this.error(`the integer ${quote(this.text())} is past 2^53, and a number would change it`);
  }

  /** An error, to be thrown, that names the file and the current line. */
  error(reason: string): FormatError {
    return this.block.errorAt(this.start, reason);
  }

  #expected(what: string): never {
    throw this.error(`expected ${what}, found ${this.end > this.start ? quote(this.text()) : "the end of the line"}`);
  }
}
