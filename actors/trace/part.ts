import { closeSync, openSync, readSync, writeFileSync } from "node:fs";
import type { SpanCategory } from "../location/probe";

/** The version of the layout below. */
const PART_VERSION = 1;

export const CATEGORIES = [
  "wait",
  "collective",
  "task",
  "stage",
  "superstep",
  "spill",
  "solver",
  "skeleton",
  "user",
] as const satisfies readonly SpanCategory[];

/** Places in the header. Times are milliseconds since `origin`, which counts from the epoch. */
export const Head = {
  version: 0,
  id: 1,
  locations: 2,
  host: 3,
  capacity: 4,
  origin: 5,
  /** The last sign of life. */
  last: 6,
  closed: 7,
  names: 8,
  spans: 9,
  /** Shorter spans count in the totals only. */
  shortestKept: 10,
  waited: 11,
  /** Negative unless the location is waiting. */
  waitingSince: 12,
  bucketWidth: 13,
  peakMemory: 14,
} as const;
const HEAD_NUMBERS = 16;

/** Places in a row. A name's row holds totals over its spans, and has its category for `kind`; a span's has its name. */
export const Field = { kind: 0, start: 1, count: 1, time: 2, waited: 3, bytes: 4, items: 5, textLength: 6 } as const;
const TEXT_AT = 7;
export const ROW = 24;
export const TEXT_BYTES = (ROW - TEXT_AT) * 8;

export const MAX_NAMES = 1024;
export const MAX_OPEN = 64;
export const BUCKETS = 512;

/** Rows of a few numbers and a short text. */
export class Rows {
  readonly numbers: Float64Array;
  readonly #bytes: Buffer;

  constructor(numbers: Float64Array) {
    this.numbers = numbers;
    this.#bytes = Buffer.from(numbers.buffer, numbers.byteOffset, numbers.byteLength);
  }

  get(row: number, field: number): number {
    return this.numbers[row * ROW + field]!;
  }

  text(row: number): string {
    const start = (row * ROW + TEXT_AT) * 8;
    return this.#bytes.toString("utf8", start, start + Math.min(TEXT_BYTES, this.get(row, Field.textLength)));
  }

  /** Keeps as many whole characters as fit. */
  setText(row: number, text: string): void {
    this.numbers[row * ROW + Field.textLength] =
      text === "" ? 0 : this.#bytes.write(text, (row * ROW + TEXT_AT) * 8, TEXT_BYTES);
  }
}

/**
 * All that one location records, in memory of a fixed size. The location maps it from a file, so that whoever writes
 * the trace finds it up to date even if the location was killed, or is stuck in a loop.
 */
export class Part {
  readonly bytes: Uint8Array;
  readonly head: Float64Array;
  readonly names: Rows;
  readonly spans: Rows;
  /** The spans under way: one more than the name's number, or 0 for a free place; the start; and `waited` then. */
  readonly open: Float64Array;
  /** Per destination: bytes, then frames. */
  readonly sent: Float64Array;
  /** Per bucket of time: milliseconds spent waiting, and the most resident memory seen. */
  readonly waits: Float64Array;
  readonly memory: Float64Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    const all = new Float64Array(bytes.buffer, bytes.byteOffset, bytes.length / 8);
    let at = 0;
    const take = (count: number) => {
      at += count;
      return all.subarray(at - count, at);
    };
    this.head = take(HEAD_NUMBERS);
    this.open = take(3 * MAX_OPEN);
    this.sent = take(2 * this.head[Head.locations]!);
    this.waits = take(BUCKETS);
    this.memory = take(BUCKETS);
    this.names = new Rows(take(MAX_NAMES * ROW));
    this.spans = new Rows(all.subarray(at));
  }

  static create(path: string, facts: { id: number; locations: number; host: number; capacity: number }): Part {
    const all = new Float64Array(fixedNumbers(facts.locations) + facts.capacity * ROW);
    const origin = performance.timeOrigin + performance.now();
    const head = { ...facts, version: PART_VERSION, origin, waitingSince: -1, bucketWidth: 0.25 };
    for (const [key, value] of Object.entries(head)) all[Head[key as keyof typeof head]] = value;
    // Written in full: a hole that a full disk could not fill later would end the process with SIGBUS.
    writeFileSync(path, all);
    return Part.map(path);
  }

  static map(path: string): Part {
    return new Part(Bun.mmap(path, { shared: true }));
  }

  /** A copy of what is in use, with room for the spans that are still under way. Undefined if the file is not complete. */
  static read(path: string): Part | undefined {
    const descriptor = openSync(path, "r");
    try {
      const head = new Float64Array(HEAD_NUMBERS);
      readSync(descriptor, head, 0, head.byteLength, 0);
      if (head[Head.version] !== PART_VERSION) return undefined;
      const rows = Math.min(head[Head.capacity]!, head[Head.spans]! + MAX_OPEN + 1);
      const bytes = new Uint8Array(8 * (fixedNumbers(head[Head.locations]!) + rows * ROW));
      if (readSync(descriptor, bytes, 0, bytes.length, 0) < bytes.length) return undefined;
      // The location may have gone on meanwhile.
      bytes.set(new Uint8Array(head.buffer));
      return new Part(bytes);
    } finally {
      closeSync(descriptor);
    }
  }
}

const fixedNumbers = (locations: number) => HEAD_NUMBERS + 3 * MAX_OPEN + 2 * locations + 2 * BUCKETS + MAX_NAMES * ROW;
