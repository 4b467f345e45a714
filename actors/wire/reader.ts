import type { Binary } from "./binary";
import { ASCII, UTF8 } from "./tags";

/** Supplies the parts of a value that are not in its bytes. */
export interface Surroundings {
  nextAttachment(): Binary;
  /** The object that a reference stands for at this location. */
  resolve(kind: string, address: unknown): unknown;
}

/** Reads what a `Writer` wrote. */
export class Reader {
  bytes: Buffer;
  data: DataView;
  at = 0;
  surroundings: Surroundings | undefined;

  constructor(bytes: Uint8Array, surroundings?: Surroundings) {
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.data = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.surroundings = surroundings;
  }

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  byte(): number {
    return this.bytes[this.at++]!;
  }

  count(): number {
    let byte = this.byte();
    if (byte < 128) return byte;
    let value = byte & 127;
    for (let scale = 128; byte >= 128; scale *= 128) {
      byte = this.byte();
      value += (byte & 127) * scale;
    }
    return value;
  }

  int32(): number {
    this.at += 4;
    return this.data.getInt32(this.at - 4, true);
  }

  double(): number {
    this.at += 8;
    return this.data.getFloat64(this.at - 8, true);
  }

  /** The next `count` bytes, in place. */
  raw(count: number): Uint8Array {
    this.at += count;
    return new Uint8Array(this.bytes.buffer, this.bytes.byteOffset + this.at - count, count);
  }

  string(tag: number = this.byte()): string {
    const size = this.count();
    const start = this.at;
    this.at += size;
    return this.bytes.toString(tag === ASCII ? "latin1" : tag === UTF8 ? "utf8" : "utf16le", start, this.at);
  }
}
