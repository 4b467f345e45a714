import { allocate, Scratch } from "./allocate";

const FIRST_BITS = 4;
/** Integers are looked up by position while their range is at most this many times their number. */
const MAX_SPARSENESS = 32;
/** A table with fewer keys grows fourfold. */
const SMALL_KEYS = 1 << 15;
const MAX_DIRECT_KEYS = 2 ** 26;

const scratch = new Float64Array(1);
const scratchWords = new Int32Array(scratch.buffer);

/** Equal for equal numbers, -0 and 0 or two NaNs among them. Its high bits are good as they are. */
function hashNumber(key: number): number {
  let word = key | 0;
  if (word !== key) {
    if (Number.isNaN(key)) return 0;
    scratch[0] = key;
    word = Math.imul(scratchWords[1]!, 0x85ebca6b);
    word = word ^ (word >>> 15) ^ scratchWords[0]!;
  }
  word = Math.imul(word, 0x9e3779b1);
  return Math.imul(word ^ (word >>> 15), 0xc2b2ae35);
}

/**
 * Numbers distinct numbers 0, 1, 2... in the order first seen. Integers that lie close together, as ids do, index a
 * plain array, which takes a tenth of the memory of hashed slots and so mostly stays in the cache.
 */
export class NumberTable {
  size = 0;
  /** Pairs of a key and its id + 1. */
  #slots = new Float64Array(2 << FIRST_BITS);
  #shift = 32 - FIRST_BITS;
  #hashed = 0;
  /** The id + 1 of each integer from `#base` on. */
  #direct = new Int32Array(0);
  #base = 0;
  readonly #ids = new Scratch<Int32Array>(Int32Array);

  get byteLength(): number {
    return this.#slots.byteLength + this.#direct.byteLength;
  }

  /** The id of each key, valid until the next call. A new key is added, or without `adds` gets -1. */
  idsOf(keys: Float64Array, adds = true): Int32Array {
    const ids = this.#ids.take(keys.length);
    firstTry(keys, this.#direct, this.#base, this.#slots, this.#shift, ids);
    for (let from = this.#settle(keys, ids, 0, adds); from < keys.length; from = this.#settle(keys, ids, from, adds)) {
      this.#rebuild();
    }
    return ids;
  }

  /** Looks properly for the keys that have no id yet. Returns how far it got before the slots were half full. */
  #settle(keys: Float64Array, ids: Int32Array, from: number, adds: boolean): number {
    const direct = this.#direct;
    const slots = this.#slots;
    for (let i = from; i < keys.length; i++) {
      if (ids[i]! >= 0) continue;
      const key = keys[i]!;
      const offset = (key | 0) - this.#base;
      if ((key | 0) === key && offset >= 0 && offset < direct.length) {
        if (adds && direct[offset] === 0) direct[offset] = ++this.size;
        ids[i] = direct[offset]! - 1;
        continue;
      }
      const at = slotOf(key, slots, this.#shift);
      if (adds && slots[at + 1] === 0) {
        if (this.#hashed >= slots.length >> 2) return i;
        this.#hashed++;
        slots[at] = key;
        slots[at + 1] = ++this.size;
      }
      ids[i] = slots[at + 1]! - 1;
    }
    return keys.length;
  }

  #rebuild(): void {
    const keys = allocate(Float64Array, this.size);
    listHashed(this.#slots, keys);
    listDirect(this.#direct, this.#base, keys);
    const { least, greatest, count } = spanOfIntegers(keys);
    const range = greatest - least + 1;
    const isDense = count > 0 && range <= Math.min(MAX_SPARSENESS * count, MAX_DIRECT_KEYS);
    // Room at both ends, so that keys which rise or fall cause few rebuilds.
    this.#base = isDense ? Math.max(least >= 0 ? 0 : -(2 ** 31), least - (range >> 1)) | 0 : 0;
    this.#direct = allocate(Int32Array, isDense ? greatest + 1 + (range >> 1) - this.#base : 0);
    const hashed = Math.max(isDense ? keys.length - count : keys.length, keys.length / 64);
    const bits = Math.max(FIRST_BITS, Math.ceil(Math.log2((hashed < SMALL_KEYS ? 8 : 3) * hashed)));
    this.#slots = allocate(Float64Array, 2 << bits);
    this.#shift = 32 - bits;
    this.#hashed = placeAll(keys, this.#direct, this.#base, this.#slots, this.#shift);
  }
}

// The loops are small functions of their own, which the engine compiles in a fraction of the time.

function listHashed(slots: Float64Array, keys: Float64Array): void {
  for (let at = 0; at < slots.length; at += 2) if (slots[at + 1] !== 0) keys[slots[at + 1]! - 1] = slots[at]!;
}

function listDirect(direct: Int32Array, base: number, keys: Float64Array): void {
  for (let at = 0; at < direct.length; at++) if (direct[at] !== 0) keys[direct[at]! - 1] = base + at;
}

/** The slot that has `key`, or else the empty one that it belongs in. */
function slotOf(key: number, slots: Float64Array, shift: number): number {
  let at = (hashNumber(key) >>> shift) << 1;
  while (slots[at + 1] !== 0 && slots[at] !== key && !(Number.isNaN(key) && Number.isNaN(slots[at]))) {
    at = (at + 2) & (slots.length - 1);
  }
  return at;
}

/** Enters distinct keys under their indices, and returns how many took slots. */
function placeAll(keys: Float64Array, direct: Int32Array, base: number, slots: Float64Array, shift: number): number {
  let hashed = 0;
  for (let id = 0; id < keys.length; id++) {
    const key = keys[id]!;
    const offset = (key | 0) - base;
    if ((key | 0) === key && offset >= 0 && offset < direct.length) direct[offset] = id + 1;
    else {
      const at = slotOf(key, slots, shift);
      slots[at] = key;
      slots[at + 1] = id + 1;
      hashed++;
    }
  }
  return hashed;
}

/** Gives -1 to a key that is not in the first place that it could be. A loop this short overlaps its cache misses. */
function firstTry(
  keys: Float64Array,
  direct: Int32Array,
  base: number,
  slots: Float64Array,
  shift: number,
  ids: Int32Array,
) {
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i]!;
    const offset = (key | 0) - base;
    if ((key | 0) === key && offset >= 0 && offset < direct.length) ids[i] = direct[offset]! - 1;
    else {
      const at = (hashNumber(key) >>> shift) << 1;
      ids[i] = ((slots[at + 1]! | 0) & -Number(slots[at] === key)) - 1;
    }
  }
}

function spanOfIntegers(keys: Float64Array): { least: number; greatest: number; count: number } {
  let least = 2 ** 31;
  let greatest = -least;
  let count = 0;
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i]!;
    if ((key | 0) !== key) continue;
    if (key < least) least = key;
    if (key > greatest) greatest = key;
    count++;
  }
  return { least, greatest, count };
}
