import { allocate, Scratch } from "./allocate";
import { fingerprint, hashWords, PRINT_WORDS } from "./hash";
import { type Slices, viewOf } from "./slices";

/** Strings are looked up this many at a time, so that their fingerprints stay in the first-level cache. */
const GROUP = 256;
const FIRST_BITS = 4;
/** A fingerprint, and then the id + 1. A long string's second word says where its bytes are in the arena. */
const SLOT_WORDS = 5;

/** Numbers distinct byte strings 0, 1, 2... in the order first seen. Finding a short one touches only its slot. */
export class SliceTable {
  size = 0;
  /** Keeps the engine from dropping the loads that warm the cache. */
  touched = 0;
  readonly #ids = new Scratch<Int32Array>(Int32Array);
  #slots = new Int32Array(SLOT_WORDS << FIRST_BITS);
  #shift = 32 - FIRST_BITS;
  readonly #prints = new Int32Array(PRINT_WORDS * GROUP);
  readonly #unsettled = new Int32Array(GROUP);
  #arena = new DataView(new ArrayBuffer(0));
  #arenaUsed = 0;

  get byteLength(): number {
    return this.#slots.byteLength + this.#arena.byteLength;
  }

  /** The id of each string, valid until the next call. Adds the new ones, and appends their indices to `added`. */
  idsOf(strings: Slices, added?: number[]): Int32Array {
    return this.#lookUp(strings, true, added);
  }

  /** As `idsOf`, but a new string gets -1. */
  find(strings: Slices): Int32Array {
    return this.#lookUp(strings, false, undefined);
  }

  #lookUp({ bytes, bounds }: Slices, adds: boolean, added: number[] | undefined): Int32Array {
    const ids = this.#ids.take(bounds.length >> 1);
    const text = viewOf(bytes);
    for (let from = 0; from < ids.length; from += GROUP) {
      const count = Math.min(GROUP, ids.length - from);
      while (adds && 2 * SLOT_WORDS * (this.size + count) > this.#slots.length) this.#grow();
      fingerprint(text, bounds, from, from + count, 0, this.#prints);
      this.touched = prefetch(this.#slots, this.#shift, this.#prints, count);
      const left = firstTry(this.#slots, this.#shift, this.#prints, count, ids, from, this.#unsettled);
      for (let k = 0; k < left; k++) {
        const index = from + this.#unsettled[k]!;
        const known = this.size;
        ids[index] = this.#findOrAdd(PRINT_WORDS * (index - from), text, bounds[2 * index]!, adds);
        if (this.size > known) added?.push(index);
      }
    }
    return ids;
  }

  /** For the fingerprint at `at`, of the string that starts at `start` in `text`. */
  #findOrAdd(at: number, text: DataView, start: number, adds: boolean): number {
    const slots = this.#slots;
    const prints = this.#prints;
    const last = prints[at + 3]!;
    const longLength = last < 0 ? last & 0x7fffffff : 0;
    let slot = (prints[at + 4]! >>> this.#shift) * SLOT_WORDS;
    for (; slots[slot + 4] !== 0; slot = nextSlot(slots, slot)) {
      if (slots[slot] !== prints[at] || slots[slot + 2] !== prints[at + 2] || slots[slot + 3] !== last) continue;
      const second = slots[slot + 1]!;
      const isSame =
        longLength > 0 ? sameBytes(this.#arena, second, text, start, longLength) : second === prints[at + 1];
      if (isSame) return slots[slot + 4]! - 1;
    }
    if (!adds) return -1;
    for (let word = 0; word < 4; word++) slots[slot + word] = prints[at + word]!;
    if (longLength > 0) slots[slot + 1] = this.#remember(text, start, longLength);
    slots[slot + 4] = this.size + 1;
    return this.size++;
  }

  #remember(text: DataView, start: number, length: number): number {
    const offset = this.#arenaUsed;
    this.#arenaUsed += length;
    if (this.#arenaUsed > this.#arena.byteLength) {
      const larger = new Uint8Array(Math.ceil(1.5 * this.#arenaUsed));
      larger.set(new Uint8Array(this.#arena.buffer));
      this.#arena = new DataView(larger.buffer);
    }
    // The last word overlaps the one before, so nothing past the end is touched.
    for (let i = 0; i < length - 4; i += 4) this.#arena.setInt32(offset + i, text.getInt32(start + i, true), true);
    this.#arena.setInt32(offset + length - 4, text.getInt32(start + length - 4, true), true);
    return offset;
  }

  #grow(): void {
    const old = this.#slots;
    const slots = allocate(Int32Array, 2 * old.length);
    const shift = --this.#shift;
    for (let at = 0; at < old.length; at += SLOT_WORDS) {
      if (old[at + 4] === 0) continue;
      const last = old[at + 3]!;
      let slot = (hashWords(old[at]!, last < 0 ? 0 : old[at + 1]!, old[at + 2]!, last, 0) >>> shift) * SLOT_WORDS;
      while (slots[slot + 4] !== 0) slot = nextSlot(slots, slot);
      for (let word = 0; word < SLOT_WORDS; word++) slots[slot + word] = old[at + word]!;
    }
    this.#slots = slots;
  }
}

const nextSlot = (slots: Int32Array, slot: number) => (slot + SLOT_WORDS < slots.length ? slot + SLOT_WORDS : 0);

/** Lookups wait mostly for memory, and the shorter a loop is, the more of its cache misses overlap. */
function prefetch(slots: Int32Array, shift: number, prints: Int32Array, count: number): number {
  let touched = 0;
  for (let at = 4, end = count * PRINT_WORDS; at < end; at += PRINT_WORDS) {
    const slot = Math.imul(prints[at]! >>> shift, SLOT_WORDS);
    touched ^= slots[slot]! ^ slots[slot + 4]!;
  }
  return touched;
}

/** Settles, with no branch, the short strings that are in their first slot, which most are. Lists the others. */
function firstTry(
  slots: Int32Array,
  shift: number,
  prints: Int32Array,
  count: number,
  ids: Int32Array,
  from: number,
  unsettled: Int32Array,
): number {
  let left = 0;
  for (let i = 0, at = 0; i < count; i++, at += PRINT_WORDS) {
    const slot = Math.imul(prints[at + 4]! >>> shift, SLOT_WORDS);
    const id = slots[slot + 4]! - 1;
    const last = prints[at + 3]!;
    const front = (slots[slot]! ^ prints[at]!) | (slots[slot + 1]! ^ prints[at + 1]!);
    const back = (slots[slot + 2]! ^ prints[at + 2]!) | (slots[slot + 3]! ^ last);
    const isEmptyOrLong = (id | last) >> 31;
    const doubt = front | back | isEmptyOrLong;
    ids[from + i] = id;
    unsettled[left] = i;
    left += (doubt | (~doubt + 1)) >>> 31;
  }
  return left;
}

/** `length` is at least 4. */
function sameBytes(a: DataView, aStart: number, b: DataView, bStart: number, length: number): boolean {
  let differences = a.getInt32(aStart + length - 4, true) ^ b.getInt32(bStart + length - 4, true);
  for (let i = 0; i < length - 4; i += 4) differences |= a.getInt32(aStart + i, true) ^ b.getInt32(bStart + i, true);
  return differences === 0;
}
