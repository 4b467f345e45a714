import type { Memory } from "../../wire/memory";
import { load } from "./load";
import { LINE } from "./region";

/*
 * A ring has one writer and one reader. An entry starts on a cache line with a head word and a stamp word. The reader
 * polls the head word itself, so a short frame costs one cache miss; the writer therefore zeroes the next head word
 * before it publishes this one. The reader's position, in the line before the ring, is published only now and then.
 */

/** A head word is the payload's length, with this bit for bulk bytes. */
export const BULK_BIT = 1 << 30;
/** A head word that sends the reader back to the ring's start. */
export const WRAP = -1;
/** The head word of an entry of one line, which offers bulk bytes that are still in the writer's own memory. */
export const OFFER = -2;
export const FRAME_OFFSET = 8;
/** Bulk bytes start on a cache line, which makes the copies faster. */
export const BULK_OFFSET = 64;

export function entrySize(head: number): number {
  if (head === OFFER) return 64;
  return ((head & BULK_BIT ? BULK_OFFSET + (head ^ BULK_BIT) : FRAME_OFFSET + head) + 63) & ~63;
}

/** One end of a ring. Positions count bytes since the start of the job, modulo 2^32. */
class RingEnd {
  protected readonly words: Int32Array;
  protected readonly start: number;
  readonly size: number;
  protected readonly publishedWord: number;
  /** Set by a writer that has found the ring full. */
  protected readonly wantsRoomWord: number;
  protected position: number;

  constructor(memory: Memory, start: number, size: number) {
    this.words = memory.words;
    this.start = start;
    this.size = size;
    this.publishedWord = (start - LINE) >> 2;
    this.wantsRoomWord = this.publishedWord + 1;
    this.position = Atomics.load(this.words, this.publishedWord);
  }

  /** The offset of the entry at this end. */
  get at(): number {
    return this.start + (this.position & (this.size - 1));
  }

  /** The head word there: 0 if nothing is written yet. */
  peek(): number {
    return load(this.words, this.at >> 2);
  }

  protected pass(head: number): void {
    const size = head === WRAP ? this.size - (this.position & (this.size - 1)) : entrySize(head);
    this.position = (this.position + size) | 0;
  }
}

export class RingWriter extends RingEnd {
  #readerAt = this.position;

  constructor(memory: Memory, start: number, size: number) {
    super(memory, start, size);
    // A replacement process goes on where the dead one stopped.
    for (let head = this.peek(); head !== 0; head = this.peek()) this.pass(head);
  }

  /** Makes `at` the place for an entry with this head word, or returns false if the ring is too full. */
  reserve(head: number): boolean {
    const size = entrySize(head);
    const toEnd = this.size - (this.position & (this.size - 1));
    const needed = (size > toEnd ? toEnd + size : size) + 64;
    if (!this.#hasRoom(needed)) {
      this.#readerAt = Atomics.load(this.words, this.publishedWord);
      if (!this.#hasRoom(needed)) {
        // Set the flag, then read the reader's position again. Otherwise the reader could miss the flag while we miss
        // the new room.
        if (load(this.words, this.wantsRoomWord) === 0) Atomics.store(this.words, this.wantsRoomWord, 1);
        this.#readerAt = Atomics.load(this.words, this.publishedWord);
        if (!this.#hasRoom(needed)) return false;
      }
    }
    if (size > toEnd) this.publish(WRAP, 0);
    return true;
  }

  #hasRoom(needed: number): boolean {
    return ((this.position - this.#readerAt) | 0) + needed <= this.size;
  }

  publish(head: number, stamp: number): void {
    const word = this.at >> 2;
    this.pass(head);
    this.words[this.at >> 2] = 0;
    this.words[word + 1] = stamp;
    Atomics.store(this.words, word, head);
  }
}

export class RingReader extends RingEnd {
  #published = this.position;

  /** Moves past the entry, and says whether that gave room to a writer that lacked it. */
  consume(head: number): boolean {
    this.pass(head);
    // Entries take at most a quarter of the ring, so a blocked writer has always filled more than this.
    if (((this.position - this.#published) | 0) < this.size >> 3) return false;
    this.#published = this.position;
    Atomics.store(this.words, this.publishedWord, this.position);
    return Atomics.exchange(this.words, this.wantsRoomWord, 0) !== 0;
  }
}
