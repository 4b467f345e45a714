import { LimitError } from "../base/errors";
import type { Binary } from "./binary";
import { ASCII, UTF8, UTF16 } from "./tags";

const MAX_BYTES = 2 ** 32 - 8;
/** Up to this length a loop over the characters beats a call into the engine. */
const SHORT_STRING = 32;

/** A growing buffer that values are encoded into, little-endian. */
export class Writer {
  bytes: Buffer;
  data: DataView;
  length = 0;
  /** Binary data of at least this many bytes is not copied, but listed in `attachments`. */
  attachFrom = Number.POSITIVE_INFINITY;
  attachments: Binary[] = [];
  /** Where handles go: by name in a message, in this list in a local copy, and nowhere in a file. */
  references: "named" | "refused" | unknown[] = "refused";

  constructor(capacity = 1024) {
    this.bytes = Buffer.allocUnsafeSlow(capacity);
    this.data = new DataView(this.bytes.buffer);
  }

  /** What was written, valid until the next write or reset. */
  view(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  reset(): void {
    this.length = 0;
    if (this.attachments.length > 0) this.attachments = [];
  }

  /** Makes room for `count` more bytes. */
  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.#grow(this.length + count);
  }

  #grow(needed: number): void {
    if (needed > MAX_BYTES) {
      throw new LimitError("an encoded value may take at most 4 GiB, apart from its typed arrays; send it in parts");
    }
    const bytes = Buffer.allocUnsafeSlow(Math.min(MAX_BYTES, Math.max(needed, 2 * this.bytes.length)));
    bytes.set(this.view());
    this.bytes = bytes;
    this.data = new DataView(bytes.buffer);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  /** A non-negative integer, seven bits a byte. */
  count(value: number): void {
    this.reserve(8);
    let rest = value;
    while (rest >= 128) {
      this.bytes[this.length++] = (rest % 128) | 128;
      rest = Math.floor(rest / 128);
    }
    this.bytes[this.length++] = rest;
  }

  int32(value: number): void {
    this.reserve(4);
    this.data.setInt32(this.length, value, true);
    this.length += 4;
  }

  double(value: number): void {
    this.reserve(8);
    this.data.setFloat64(this.length, value, true);
    this.length += 8;
  }

  raw(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** A string with its tag. */
  string(text: string): void {
    if (text.length <= SHORT_STRING && this.#shortAscii(text)) return;
    const wellFormed = text.isWellFormed();
    const size = wellFormed ? Buffer.byteLength(text) : 2 * text.length;
    const tag = !wellFormed ? UTF16 : size === text.length ? ASCII : UTF8;
    this.byte(tag);
    this.count(size);
    this.reserve(size);
    this.length += this.bytes.write(text, this.length, size, tag === UTF16 ? "utf16le" : "utf8");
  }

  #shortAscii(text: string): boolean {
    this.reserve(text.length + 2);
    const bytes = this.bytes;
    const start = this.length + 2;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code > 127) return false;
      bytes[start + index] = code;
    }
    bytes[start - 2] = ASCII;
    bytes[start - 1] = text.length;
    this.length = start + text.length;
    return true;
  }
}
