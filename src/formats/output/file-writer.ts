import { closeSync, writeSync } from "node:fs";
import { DisposedError } from "../../../actors/base/errors";
import { onFile } from "../errors";
import { type Packing, pack } from "../sources/packing";

const BUFFER_BYTES = 1 << 20;

/** Buffered writing to an open file. Each bufferful is packed on its own, so parts can simply be joined. */
export class FileWriter {
  /** Bytes given to `write` so far, before any packing. */
  written = 0;
  /** Bytes that `write` has put on disk. */
  stored = 0;
  readonly #name: string;
  readonly #packing: Packing;
  #descriptor: number | undefined;
  #buffer = Buffer.alloc(0);
  #filled = 0;

  /** `name` is for errors: the name that the user knows. */
  constructor(descriptor: number, name: string, packing: Packing) {
    this.#descriptor = descriptor;
    this.#name = name;
    this.#packing = packing;
  }

  get descriptor(): number {
    if (this.#descriptor === undefined) throw new DisposedError(`${this.#name} is no longer open for writing`);
    return this.#descriptor;
  }

  /** Appends bytes, or text as UTF-8. Joining many short strings first is several times faster. */
  write(data: Uint8Array | string): void {
    const bound = typeof data === "string" ? 3 * data.length : data.length;
    if (bound > this.#buffer.length - this.#filled) this.flush();
    if (bound > BUFFER_BYTES / 4) {
      this.flush();
      const bytes = typeof data === "string" ? Buffer.from(data) : data;
      this.written += bytes.length;
      this.#store(bytes);
      return;
    }
    if (this.#buffer.length === 0) this.#buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
    let count = data.length;
    if (typeof data === "string") count = this.#buffer.write(data, this.#filled);
    else this.#buffer.set(data, this.#filled);
    this.#filled += count;
    this.written += count;
  }

  /** Writes at once at `position`, unbuffered and unpacked. */
  writeAt(position: number, bytes: Uint8Array): void {
    const descriptor = this.descriptor;
    onFile("write", this.#name, () => {
      for (let done = 0; done < bytes.length; ) {
        done += writeSync(descriptor, bytes, done, Math.min(bytes.length - done, 1 << 30), position + done);
      }
    });
  }

  flush(): void {
    if (this.#filled > 0) this.#store(this.#buffer.subarray(0, this.#filled));
    this.#filled = 0;
  }

  /** Flushes and closes. Does nothing a second time. */
  close(): void {
    if (this.#descriptor === undefined) return;
    this.flush();
    // A file of zero bytes is not valid gzip or zstd, so write the packed form of empty content.
    if (this.#packing && this.stored === 0) this.#store(new Uint8Array(0));
    this.abandon();
  }

  /** Closes without flushing. */
  abandon(): void {
    const descriptor = this.#descriptor;
    this.#descriptor = undefined;
    this.#buffer = Buffer.alloc(0);
    this.#filled = 0;
    if (descriptor !== undefined) onFile("write", this.#name, () => closeSync(descriptor));
  }

  #store(bytes: Uint8Array): void {
    const stored = pack(this.#packing, bytes);
    this.writeAt(this.stored, stored);
    this.stored += stored.length;
  }
}
