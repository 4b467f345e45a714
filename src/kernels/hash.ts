import { type Slices, viewOf } from "./slices";

/** A string of up to this many bytes is its own fingerprint: four words, with its length in the last byte. */
const INLINE_BYTES = 15;
/** A longer string's fingerprint is its hash, 0, 0, and its length with this bit set, which makes it negative. */
const LONG = 1 << 31;
/** A fingerprint, and its hash. */
export const PRINT_WORDS = 5;

/** For each length, the bits of four words that belong to the string. */
const MASKS = Int32Array.from({ length: 4 * (INLINE_BYTES + 1) }, (_, i) => {
  const present = Math.max(0, Math.min(4, (i >> 2) - 4 * (i & 3)));
  return 2 ** (8 * present) - 1;
});

/** The hash of a fingerprint. Its high bits are good as they are; `remix` it for the others. */
export function hashWords(first: number, second: number, third: number, last: number, seed: number): number {
  let hash = Math.imul(first ^ seed, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15) ^ second, 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13) ^ third, 0xc2b2ae35);
  return Math.imul(hash ^ (hash >>> 16) ^ last, 0x27d4eb2f);
}

/** Writes `PRINT_WORDS` words to `prints` for each string in `from..to`. */
export function fingerprint(
  text: DataView,
  bounds: Int32Array,
  from: number,
  to: number,
  seed: number,
  prints: Int32Array,
): void {
  const lastWholeRead = text.byteLength - 16;
  for (let i = from, at = 0; i < to; i++, at += PRINT_WORDS) {
    const start = bounds[2 * i]!;
    const length = bounds[2 * i + 1]! - start;
    if (length > INLINE_BYTES || start > lastWholeRead) {
      slowFingerprint(text, start, length, seed, prints, at);
      continue;
    }
    const first = text.getInt32(start, true) & MASKS[4 * length]!;
    const second = text.getInt32(start + 4, true) & MASKS[4 * length + 1]!;
    const third = text.getInt32(start + 8, true) & MASKS[4 * length + 2]!;
    const last = (text.getInt32(start + 12, true) & MASKS[4 * length + 3]!) | (length << 24);
    prints[at] = first;
    prints[at + 1] = second;
    prints[at + 2] = third;
    prints[at + 3] = last;
    prints[at + 4] = hashWords(first, second, third, last, seed);
  }
}

/** For a long string, or a short one too near the end of the text to be read by whole words. */
function slowFingerprint(text: DataView, start: number, length: number, seed: number, prints: Int32Array, at: number) {
  prints[at] = 0;
  prints[at + 1] = 0;
  prints[at + 2] = 0;
  prints[at + 3] = length > INLINE_BYTES ? LONG | length : length << 24;
  if (length > INLINE_BYTES) prints[at] = hashLong(text, start, start + length, seed);
  else for (let i = 0; i < length; i++) prints[at + (i >> 2)]! |= text.getUint8(start + i) << (8 * (i & 3));
  prints[at + 4] = hashWords(prints[at]!, prints[at + 1]!, prints[at + 2]!, prints[at + 3]!, seed);
}

function hashLong(text: DataView, start: number, end: number, seed: number): number {
  let hash = seed;
  for (let at = start; at < end; at += 4) {
    // The last word overlaps the one before, so nothing past the end is read.
    hash = Math.imul(hash ^ text.getInt32(Math.min(at, end - 4), true), 0xcc9e2d51);
    hash = Math.imul(hash ^ (hash >>> 15), 0x1b873593);
    hash ^= hash >>> 13;
  }
  return hash;
}

/** One hash per string, equal on every machine. Not proof against keys chosen to collide. */
export function hashSlices({ bytes, bounds }: Slices, seed = 0): Int32Array {
  const hashes = new Int32Array(bounds.length / 2);
  const prints = new Int32Array(PRINT_WORDS * hashes.length);
  fingerprint(viewOf(bytes), bounds, 0, hashes.length, seed, prints);
  for (let i = 0; i < hashes.length; i++) hashes[i] = prints[PRINT_WORDS * i + 4]!;
  return hashes;
}
