import { fingerprint, hashWords, LONG } from "./hash";
import type { Slices } from "./slices";

/** Strings are looked up this many at a time, so that their fingerprints stay in the first-level cache. */
const GROUP = 512;
const FIRST_BITS = 4;
/** From this many words on, the slots outgrow the cache. */
const PREFETCH_WORDS = 1 << 16;

/**
 * Numbers distinct byte strings 0, 1, 2... in the order first seen. A slot is a fingerprint and an id in 16 bytes,
 * so a short string costs one cache line to find.
 */
export class SliceTable {
  size = 0;
  /** Keeps the engine from dropping the loads that warm the cache. */
  touched = 0;
  #slots = new Int32Array(4 << FIRST_BITS);
  #shift = 32 - FIRST_BITS;
  #prints = new Int32Array(0);
  /** The bytes of strings too long for a slot, and where each id's begin. */
  #arena = new Uint8Array(0);
  #arenaUsed = 0;
  #offsets = new Int32Array(1 << FIRST_BITS);

  get byteLength(): number {
    return this.#slots.byteLength + this.#offsets.byteLength + this.#arena.length;
  }

  /** The id of each string. Adds the new ones, and appends their indices in `slices` to `added`. */
  idsOf(slices: Slices, added: number[]): Int32Array {
    const ids = new Int32Array(slices.bounds.length / 2);
    const groupWords = 4 * Math.min(GROUP, ids.length);
    if (this.#prints.length < groupWords) this.#prints = new Int32Array(groupWords);
    for (let from = 0; from < ids.length; from += GROUP) {
      const to = Math.min(ids.length, from + GROUP);
      while (8 * (this.size + to - from) > this.#slots.length) this.#grow();
      fingerprint(slices, from, to, 0, this.#prints);
      if (this.#slots.length >= PREFETCH_WORDS) this.#prefetch(to - from);
      this.#probe(slices, from, to, ids, added);
    }
    return ids;
  }

  /** With no branch between them, these cache misses overlap; in the probe they would come one by one. */
  #prefetch(count: number): void {
    const slots = this.#slots;
    const prints = this.#prints;
    const shift = this.#shift;
    let touched = 0;
    for (let i = 0; i < count; i++) touched ^= slots[(prints[4 * i + 3]! >>> shift) << 2]!;
    this.touched = touched;
  }

  #probe(slices: Slices, from: number, to: number, ids: Int32Array, added: number[]): void {
    const slots = this.#slots;
    const prints = this.#prints;
    const shift = this.#shift;
    const mask = slots.length - 1;
    for (let i = from, at = 0; i < to; i++, at += 4) {
      const first = prints[at]!;
      const second = prints[at + 1]!;
      const third = prints[at + 2]!;
      for (let slot = (prints[at + 3]! >>> shift) << 2; ; slot = (slot + 4) & mask) {
        const id = slots[slot + 3]! - 1;
        if (id < 0) {
          slots[slot] = first;
          slots[slot + 1] = second;
          slots[slot + 2] = third;
          if (third === LONG) this.#remember(slices.bytes, slices.bounds[2 * i]!, second);
          ids[i] = this.size++;
          slots[slot + 3] = this.size;
          added.push(i);
          break;
        }
        if (((slots[slot]! ^ first) | (slots[slot + 1]! ^ second) | (slots[slot + 2]! ^ third)) !== 0) continue;
        if (third === LONG && !this.#matches(id, slices.bytes, slices.bounds[2 * i]!, second)) continue;
        ids[i] = id;
        break;
      }
    }
  }

  #remember(bytes: Uint8Array, start: number, length: number): void {
    if (this.#arenaUsed + length > this.#arena.length) {
      const larger = new Uint8Array(Math.ceil(1.5 * (this.#arenaUsed + length)));
      larger.set(this.#arena);
      this.#arena = larger;
    }
    this.#offsets[this.size] = this.#arenaUsed;
    for (let i = 0; i < length; i++) this.#arena[this.#arenaUsed + i] = bytes[start + i]!;
    this.#arenaUsed += length;
  }

  #matches(id: number, bytes: Uint8Array, start: number, length: number): boolean {
    const arena = this.#arena;
    const offset = this.#offsets[id]!;
    for (let i = 0; i < length; i++) if (arena[offset + i] !== bytes[start + i]) return false;
    return true;
  }

  #grow(): void {
    const old = this.#slots;
    const slots = new Int32Array(2 * old.length);
    const shift = --this.#shift;
    for (let at = 0; at < old.length; at += 4) {
      if (old[at + 3] === 0) continue;
      let slot = (hashWords(old[at]!, old[at + 1]!, old[at + 2]!, 0) >>> shift) << 2;
      while (slots[slot + 3] !== 0) slot = (slot + 4) & (slots.length - 1);
      for (let word = 0; word < 4; word++) slots[slot + word] = old[at + word]!;
    }
    this.#slots = slots;
    const offsets = new Int32Array(slots.length / 8);
    offsets.set(this.#offsets.subarray(0, this.size));
    this.#offsets = offsets;
  }
}
