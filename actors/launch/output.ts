import type { Readable } from "node:stream";

const NEWLINE = 10;
/** A longer line is passed on in parts, so that output with no line ends cannot fill memory. */
const LONGEST_LINE = 2 ** 24;
const TAIL_BYTES = 2048;
/** A grace is counted in this many ticks, so that a time in which this process did not run uses up only one. */
const GRACE_TICKS = 10;

/** One of the supervisor's output streams, which all locations share. */
export class Outlet {
  /** A function, since opening a stream takes milliseconds and most jobs never write to one of the two. */
  readonly #open: () => NodeJS.WriteStream;
  readonly #onBroken: (error: Error) => void;
  #broken = false;
  /** The relay whose last write did not end its line. */
  #unfinished: object | undefined;

  constructor(open: () => NodeJS.WriteStream, onBroken: (error: Error) => void) {
    this.#open = open;
    this.#onBroken = onBroken;
  }

  /** Output is left as written, so that it may be binary, unless another location's would run into it. */
  async write(relay: object, bytes: Uint8Array): Promise<void> {
    if (this.#broken) return;
    const stream = this.#open();
    const parted = this.#unfinished !== undefined && this.#unfinished !== relay;
    this.#unfinished = bytes.at(-1) === NEWLINE ? undefined : relay;
    const error = await new Promise<Error | null | undefined>((resolve) => {
      stream.write(parted ? Buffer.concat([Uint8Array.of(NEWLINE), bytes]) : bytes, (failure) => {
        // The stream raises the same error next, which would end the process.
        if (failure) stream.once("error", () => {});
        resolve(failure);
      });
    });
    if (!error) return;
    this.#broken = true;
    this.#onBroken(error);
  }
}

/** Passes one location's output stream on in whole lines. */
export class LineRelay {
  readonly #ended: Promise<void>;
  readonly #stream: Readable & { unref?(): void };
  readonly #chunks: AsyncIterator<Uint8Array>;
  readonly #target: Outlet;
  #reading = false;
  readonly #prefix: Buffer;
  #partial: Uint8Array[] = [];
  #partialBytes = 0;
  #tail: Uint8Array = new Uint8Array(0);

  constructor(stream: ReadableStream<Uint8Array>, target: Outlet, prefix: string) {
    this.#target = target;
    this.#prefix = Buffer.from(prefix);
    // Unlike a web stream's reader, this one can be told not to keep the process alive. Locations never load it.
    this.#stream = require("node:stream").Readable.fromWeb(stream);
    this.#chunks = this.#stream[Symbol.asyncIterator]();
    this.#ended = this.#relay();
    this.#stream.unref?.();
  }

  /** Resolves when all is passed on. A stream that stays open after its process is cut off once it has had `graceMs`. */
  async end(graceMs: number): Promise<void> {
    let ticks = 0;
    const tick = () => this.#reading && ++ticks >= GRACE_TICKS && this.#stream.destroy();
    const timer = setInterval(tick, graceMs / GRACE_TICKS);
    await this.#ended;
    clearInterval(timer);
  }

  /** The last of what was written, which may say why a process died. */
  get tail(): string {
    return Buffer.from(this.#tail).toString();
  }

  async #read(): Promise<Uint8Array | undefined> {
    this.#reading = true;
    const { value } = await this.#chunks.next().catch(() => ({ value: undefined }));
    this.#reading = false;
    return value;
  }

  async #relay(): Promise<void> {
    for (let chunk = await this.#read(); chunk !== undefined; chunk = await this.#read()) {
      this.#tail = Buffer.concat([this.#tail, chunk.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES);
      const whole = this.#partialBytes > LONGEST_LINE ? chunk.length : chunk.lastIndexOf(NEWLINE) + 1;
      if (whole > 0) await this.#write([...this.#takePartial(), chunk.subarray(0, whole)]);
      if (whole < chunk.length) this.#partial.push(chunk.subarray(whole));
      this.#partialBytes += chunk.length - whole;
    }
    if (this.#partialBytes > 0) await this.#write(this.#takePartial());
  }

  #takePartial(): Uint8Array[] {
    const partial = this.#partial;
    this.#partial = [];
    this.#partialBytes = 0;
    return partial;
  }

  #write(parts: Uint8Array[]): Promise<unknown> {
    let lines = Buffer.concat(parts);
    if (this.#prefix.length > 0) {
      const prefixed: Uint8Array[] = [];
      for (let start = 0; start < lines.length; ) {
        const end = lines.indexOf(NEWLINE, start) + 1 || lines.length;
        prefixed.push(this.#prefix, lines.subarray(start, end));
        start = end;
      }
      lines = Buffer.concat(prefixed);
    }
    return this.#target.write(this, lines);
  }
}
