// Philox4x32-10, from Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3" (2011).
// All of it is within the subset of kernels.
import { gaussian, logarithm, sine, timesIf } from "./gaussian";

/** The upper 32 bits of the product of two unsigned words, from their halves. */
function upperProduct(a: number, b: number): number {
  const low = (Math.imul(a >>> 16, b & 0xffff) + (Math.imul(a & 0xffff, b & 0xffff) >>> 16)) | 0;
  const middle = (Math.imul(a & 0xffff, b >>> 16) + (low & 0xffff)) | 0;
  return (Math.imul(a >>> 16, b >>> 16) + (low >>> 16) + (middle >>> 16)) | 0;
}

/**
 * A fraction from the first 52 bits of two words. Half a unit in the last place is added, so that it is never 0 or 1.
 */
function fraction(first: number, second: number): number {
  return (first >>> 0) * 2 ** -32 + ((second >>> 12) + 0.5) * 2 ** -52;
}

// A round multiplies the first and third words. The lower halves of the products are the next fourth and second words.
const lowerFirst = (first: number) => Math.imul(first, 0xd2511f53 | 0);
const lowerThird = (third: number) => Math.imul(third, 0xcd9e8d57 | 0);
const nextFirst = (third: number, second: number, key: number, round: number) =>
  upperProduct(third, 0xcd9e8d57 | 0) ^ second ^ ((key | 0) + Math.imul(round, 0x9e3779b9 | 0));
const nextThird = (first: number, fourth: number, key: number, round: number) =>
  upperProduct(first, 0xd2511f53 | 0) ^ fourth ^ ((key | 0) + Math.imul(round, 0xbb67ae85 | 0));

/**
 * Encrypts a counter of four 32-bit words with a key of two. The result's first half makes a uniform number, and all of it
 * a normal one. The ten rounds are written out, as an inner loop would keep a kernel off vector instructions.
 */
export function philox(
  a0: number,
  b0: number,
  c0: number,
  d0: number,
  k0: number,
  k1: number,
  isNormal: boolean,
): number {
  const a1 = nextFirst(c0, b0, k0, 0);
  const c1 = nextThird(a0, d0, k1, 0);
  const a2 = nextFirst(c1, lowerThird(c0), k0, 1);
  const c2 = nextThird(a1, lowerFirst(a0), k1, 1);
  const a3 = nextFirst(c2, lowerThird(c1), k0, 2);
  const c3 = nextThird(a2, lowerFirst(a1), k1, 2);
  const a4 = nextFirst(c3, lowerThird(c2), k0, 3);
  const c4 = nextThird(a3, lowerFirst(a2), k1, 3);
  const a5 = nextFirst(c4, lowerThird(c3), k0, 4);
  const c5 = nextThird(a4, lowerFirst(a3), k1, 4);
  const a6 = nextFirst(c5, lowerThird(c4), k0, 5);
  const c6 = nextThird(a5, lowerFirst(a4), k1, 5);
  const a7 = nextFirst(c6, lowerThird(c5), k0, 6);
  const c7 = nextThird(a6, lowerFirst(a5), k1, 6);
  const a8 = nextFirst(c7, lowerThird(c6), k0, 7);
  const c8 = nextThird(a7, lowerFirst(a6), k1, 7);
  const a9 = nextFirst(c8, lowerThird(c7), k0, 8);
  const c9 = nextThird(a8, lowerFirst(a7), k1, 8);
  const a10 = nextFirst(c9, lowerThird(c8), k0, 9);
  const c10 = nextThird(a9, lowerFirst(a8), k1, 9);
  const uniform = fraction(a10, lowerThird(c9));
  return isNormal ? gaussian(uniform, fraction(c10, lowerFirst(a9))) : uniform;
}

export function isAddress(value: number): boolean {
  return Number.isInteger(value) && value >= 0 && value < 2 ** 53;
}

const upper = (value: number) => (value * 2 ** -32) | 0;

/** The seed is the key, and the index and the stream are the counter, each with its low word first. */
export function draw(seed: number, index: number, stream: number, isNormal: boolean): number {
  const value = philox(index | 0, upper(index), stream | 0, upper(stream), seed | 0, upper(seed), isNormal);
  return isAddress(seed) && isAddress(index) && isAddress(stream) ? value : Number.NaN;
}

/** The two distributions as kernels see them, and all that they use. */
export const KERNELS = {
  uniform: (seed: number, index: number, stream: number) => draw(seed, index, stream, false),
  normal: (seed: number, index: number, stream: number) => draw(seed, index, stream, true),
  uses: () => [
    draw,
    isAddress,
    upper,
    philox,
    nextFirst,
    nextThird,
    lowerFirst,
    lowerThird,
    upperProduct,
    fraction,
    gaussian,
    logarithm,
    sine,
    timesIf,
  ],
};
