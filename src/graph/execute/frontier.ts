import { IntList, sequence } from "../storage/columns";

export type FrontierKind = "list" | "bitmap" | "none";

/** The owned vertices that run in the next superstep. Adding one twice is adding it once. */
export interface Frontier {
  add(vertex: number): void;
  /** Empties the frontier. The result is valid until the next `take`. */
  take(): Int32Array;
}

/** Costs time only for the vertices in it. */
class ListFrontier implements Frontier {
  private readonly listed: Uint8Array;
  private filling = new IntList();
  private taken = new IntList();

  constructor(count: number) {
    this.listed = new Uint8Array(count);
  }

  add(vertex: number): void {
    if (this.listed[vertex] === 1) return;
    this.listed[vertex] = 1;
    this.filling.push(vertex);
  }

  take(): Int32Array {
    [this.taken, this.filling] = [this.filling, this.taken];
    this.filling.length = 0;
    const vertices = this.taken.view();
    for (let i = 0; i < vertices.length; i++) this.listed[vertices[i]!] = 0;
    return vertices;
  }
}

/** Adds without a branch, and yields vertices in storage order, so their rows are read front to back. */
class BitmapFrontier implements Frontier {
  private readonly words: Int32Array;
  private readonly taken: Int32Array;

  constructor(count: number) {
    this.words = new Int32Array(Math.ceil(count / 32));
    this.taken = new Int32Array(count);
  }

  add(vertex: number): void {
    this.words[vertex >>> 5]! |= 1 << vertex;
  }

  take(): Int32Array {
    const { words, taken } = this;
    let length = 0;
    for (let word = 0; word < words.length; word++) {
      for (let bits = words[word]!; bits !== 0; bits &= bits - 1) {
        taken[length++] = 32 * word + 31 - Math.clz32(bits & -bits);
      }
    }
    words.fill(0);
    return taken.subarray(0, length);
  }
}

/** For algorithms in which every vertex runs in every superstep. */
class NoFrontier implements Frontier {
  private readonly all: Int32Array;

  constructor(count: number) {
    this.all = sequence(count);
  }

  add(): void {}

  take(): Int32Array {
    return this.all;
  }
}

const FRONTIERS = { list: ListFrontier, bitmap: BitmapFrontier, none: NoFrontier };

export function makeFrontier(kind: FrontierKind, count: number): Frontier {
  return new FRONTIERS[kind](count);
}

/** The vertices that run later in this superstep, first in, first out, each with its distance from the frontier. */
export class LevelQueue {
  /** The level of the vertices added from now on. */
  level = 0;
  length = 0;
  private head = 0;
  private readonly ring: Int32Array;
  /** 0 for a vertex that is not queued. */
  private readonly levels: Int32Array;

  constructor(count: number) {
    this.ring = new Int32Array(count);
    this.levels = new Int32Array(count);
  }

  add(vertex: number): void {
    if (this.levels[vertex] !== 0) return;
    this.levels[vertex] = this.level;
    const tail = this.head + this.length++;
    this.ring[tail < this.ring.length ? tail : tail - this.ring.length] = vertex;
  }

  get firstLevel(): number {
    return this.levels[this.ring[this.head]!]!;
  }

  /** Removes vertices from the front for as long as they have `firstLevel`. Valid until the next `add`. */
  take(): Int32Array {
    const { ring, levels, head, firstLevel } = this;
    const limit = Math.min(ring.length, head + this.length);
    let end = head;
    while (end < limit && levels[ring[end]!] === firstLevel) levels[ring[end++]!] = 0;
    this.length -= end - head;
    this.head = end === ring.length ? 0 : end;
    return ring.subarray(head, end);
  }
}
