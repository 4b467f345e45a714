// Philox4x32-10, from Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3" (2011).
// All of it is within the subset of kernels.
import { gaussian, logarithm, sine } from "./gaussian";

/** The upper 32 bits of the product of two unsigned words, from their halves. */
function upperProduct(a: number, b: number): number {
  const low = (Math.imul(a >>> 16, b & 0xffff) + (Math.imul(a & 0xffff, b & 0xffff) >>> 16)) | 0;
  const middle = (Math.imul(a & 0xffff, b >>> 16) + (low & 0xffff)) | 0;
  return (Math.imul(a >>> 16, b >>> 16) + (low >>> 16) + (middle >>> 16)) | 0;
}

/** The first 52 bits of two words, and half a step, so that it is never 0 or 1. */
function fraction(first: number, second: number): number {
  return (first >>> 0) * 2 ** -32 + ((second >>> 12) + 0.5) * 2 ** -52;
}

/** Encrypts a counter of four words with a key of two. The result's first half is a uniform number, and all a normal one. */
export function philox(
  c0: number,
  c1: number,
  c2: number,
  c3: number,
  k0: number,
  k1: number,
  isNormal: boolean,
): number {
  let a = c0 | 0;
  let b = c1 | 0;
  let c = c2 | 0;
  let d = c3 | 0;
  let key0 = k0 | 0;
  let key1 = k1 | 0;
  for (let round = 0; round < 10; round++) {
    const nextA = upperProduct(c, 0xcd9e8d57 | 0) ^ b ^ key0;
    const nextC = upperProduct(a, 0xd2511f53 | 0) ^ d ^ key1;
    b = Math.imul(c, 0xcd9e8d57 | 0);
    d = Math.imul(a, 0xd2511f53 | 0);
    a = nextA;
    c = nextC;
    key0 = (key0 + (0x9e3779b9 | 0)) | 0;
    key1 = (key1 + (0xbb67ae85 | 0)) | 0;
  }
  return isNormal ? gaussian(fraction(a, b), fraction(c, d)) : fraction(a, b);
}

export function isAddress(value: number): boolean {
  return Number.isInteger(value) && value >= 0 && value < 2 ** 53;
}

/** The seed is the key, and the index and the stream are the counter, each with its low word first. */
export function draw(seed: number, index: number, stream: number, isNormal: boolean): number {
  const value = philox(index, index * 2 ** -32, stream, stream * 2 ** -32, seed, seed * 2 ** -32, isNormal);
  return isAddress(seed) && isAddress(index) && isAddress(stream) ? value : Number.NaN;
}

/** The two distributions as kernels see them, and all that they use. */
export const KERNELS = {
  uniform: (seed: number, index: number, stream: number) => draw(seed, index, stream, false),
  normal: (seed: number, index: number, stream: number) => draw(seed, index, stream, true),
  uses: () => [draw, isAddress, philox, upperProduct, fraction, gaussian, logarithm, sine],
};
