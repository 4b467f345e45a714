import { type Slices, viewOf } from "./slices";

/** A string of up to this many bytes is its own fingerprint, with its length in the twelfth byte. */
const INLINE_BYTES = 11;
/** The third word of a longer string's fingerprint. The first two are its hash and its length. */
export const LONG = -1;

/** For each length, the bits of three words that belong to the string. */
const MASKS = Int32Array.from({ length: 4 * (INLINE_BYTES + 1) }, (_, i) => {
  const present = Math.max(0, Math.min(4, (i >> 2) - 4 * (i & 3)));
  return 2 ** (8 * present) - 1;
});

/** Spreads every bit of `hash` over all 32. Each `salt` gives an unrelated result. */
export function remix(hash: number, salt: number): number {
  let mixed = (hash + Math.imul(salt + 1, 0x9e3779b9)) | 0;
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x21f0aaad);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
  return mixed ^ (mixed >>> 15);
}

/** The hash of a fingerprint. Its high bits are good as they are; `remix` it for the others. */
export function hashWords(first: number, second: number, third: number, seed: number): number {
  let hash = Math.imul(first ^ seed, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15) ^ second, 0x85ebca6b);
  return Math.imul(hash ^ (hash >>> 13) ^ third, 0xc2b2ae35);
}

/** Writes four words to `prints` for each string in `from..to`: three of fingerprint, and their hash. */
export function fingerprint({ bytes, bounds }: Slices, from: number, to: number, seed: number, prints: Int32Array) {
  const view = viewOf(bytes);
  const lastWholeRead = bytes.length - 12;
  for (let i = from, at = 0; i < to; i++, at += 4) {
    const start = bounds[2 * i]!;
    const length = bounds[2 * i + 1]! - start;
    let first: number;
    let second = length;
    let third = LONG;
    if (length > INLINE_BYTES) first = hashLong(view, start, start + length, seed);
    else if (start <= lastWholeRead) {
      first = view.getInt32(start, true) & MASKS[4 * length]!;
      second = view.getInt32(start + 4, true) & MASKS[4 * length + 1]!;
      third = (view.getInt32(start + 8, true) & MASKS[4 * length + 2]!) | (length << 24);
    } else {
      first = partialWord(bytes, start, start + length);
      second = partialWord(bytes, start + 4, start + length);
      third = partialWord(bytes, start + 8, start + length) | (length << 24);
    }
    prints[at] = first;
    prints[at + 1] = second;
    prints[at + 2] = third;
    prints[at + 3] = hashWords(first, second, third, seed);
  }
}

/** One hash per string, equal on every machine. Not proof against keys chosen to collide. */
export function hashSlices(slices: Slices, seed = 0): Int32Array {
  const hashes = new Int32Array(slices.bounds.length / 2);
  const prints = new Int32Array(4 * hashes.length);
  fingerprint(slices, 0, hashes.length, seed, prints);
  for (let i = 0; i < hashes.length; i++) hashes[i] = prints[4 * i + 3]!;
  return hashes;
}

function partialWord(bytes: Uint8Array, start: number, end: number): number {
  let word = 0;
  for (let at = Math.min(end, start + 4) - 1; at >= start; at--) word = (word << 8) | bytes[at]!;
  return word;
}

function hashLong(view: DataView, start: number, end: number, seed: number): number {
  let hash = seed;
  for (let at = start; at < end; at += 4) {
    // The last word overlaps the one before, so nothing past the end is read.
    hash = Math.imul(hash ^ view.getInt32(Math.min(at, end - 4), true), 0xcc9e2d51);
    hash = Math.imul(hash ^ (hash >>> 15), 0x1b873593);
    hash ^= hash >>> 13;
  }
  return hash;
}
