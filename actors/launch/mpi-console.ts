import { Console } from "node:console";
import { Writable } from "node:stream";
import { format } from "node:util";
import type { Stream } from "../transport/mpi/output-relay";

const NEWLINE = 10;
/** A longer line is passed on in parts, so that output with no line ends cannot fill memory. */
const LONGEST_LINE = 2 ** 24;

const PRINTING_METHODS = ["log", "info", "debug", "warn", "error"] as const;

/** As Bun's own console would print the values, without colour: a rank cannot tell where its output ends up. */
function formatLikeBun(values: unknown[]): string {
  if (typeof values[0] === "string" && values.length > 1 && /%[sdifoOjc%]/.test(values[0])) return format(...values);
  return values.map((value) => (typeof value === "string" ? value : Bun.inspect(value, { depth: 2 }))).join(" ");
}

/** Sends what `console`, `process.stdout` and `process.stderr` are given to `write`, for the rest of the process. */
export function captureConsole(write: (stream: Stream, bytes: Buffer) => void): void {
  const [stdout, stderr] = ([1, 2] as const).map((stream) => {
    const target = stream === 1 ? process.stdout : process.stderr;
    target.write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
      const encoding = typeof rest[0] === "string" ? (rest[0] as BufferEncoding) : undefined;
      write(stream, typeof chunk === "string" ? Buffer.from(chunk, encoding) : Buffer.from(chunk));
      const done = rest.at(-1);
      if (typeof done === "function") process.nextTick(done);
      return true;
    };
    return Object.assign(new Writable(), { write: target.write });
  });
  const plain = new Console({ stdout: stdout!, stderr: stderr!, colorMode: false, ignoreErrors: false });
  for (const [name, method] of Object.entries(plain)) {
    if (typeof method === "function") Reflect.set(console, name, method);
  }
  for (const name of PRINTING_METHODS) console[name] = (...values) => plain[name]("%s", formatLikeBun(values));
}

/** Gathers a location's output into whole lines, each behind `prefix`. */
export class WholeLines {
  readonly #prefix: string;
  readonly #write: (stream: Stream, lines: Buffer) => void;
  readonly #partial = { 1: { parts: [] as Buffer[], length: 0 }, 2: { parts: [] as Buffer[], length: 0 } };

  constructor(prefix: string, write: (stream: Stream, lines: Buffer) => void) {
    this.#prefix = prefix;
    this.#write = write;
  }

  write(stream: Stream, bytes: Buffer): void {
    const partial = this.#partial[stream];
    const whole = partial.length > LONGEST_LINE ? bytes.length : bytes.lastIndexOf(NEWLINE) + 1;
    if (whole > 0) {
      const lines = Buffer.concat([...partial.parts.splice(0), bytes.subarray(0, whole)]);
      partial.length = 0;
      this.#write(stream, this.#prefix === "" ? lines : this.#prefixed(lines));
    }
    if (whole < bytes.length) partial.parts.push(bytes.subarray(whole));
    partial.length += bytes.length - whole;
  }

  /** Ends any line that was begun. */
  flush(): void {
    for (const stream of [1, 2] as const) if (this.#partial[stream].length > 0) this.write(stream, Buffer.of(NEWLINE));
  }

  /** Latin-1 maps each byte to one character and back, so any output survives. */
  #prefixed(lines: Buffer): Buffer {
    return Buffer.from(lines.toString("latin1").replace(/^|(?<=\n)(?!$)/g, this.#prefix), "latin1");
  }
}
