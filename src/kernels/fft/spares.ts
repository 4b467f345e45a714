/** The working memory of transforms, laid out so that what is used together does not compete for the same cache sets. */
import { checkCapacity } from "../elements";
import { giveBack, takeRoom } from "../rooms";
import type { ComplexArray } from "./pass";

/** Doubles in a cache line, and in the widest vector. */
export const LINE = 8;

/** Rounds a number of doubles up to an odd number of cache lines. Rows of such a length spread over all cache sets. */
export const staggered = (length: number): number => (Math.ceil(length / LINE) | 1) * LINE;

export interface ComplexRoom extends ComplexArray {
  /** Call it once nothing reads or writes the parts any more. */
  release(): void;
}

/** Each part starts at a cache line, and may hold anything. */
export function takeComplexRoom(length: number): ComplexRoom {
  checkCapacity(Float64Array, length);
  // Large rooms start at a page, so the imaginary parts are shifted against the real ones.
  const shift = 9 * LINE;
  const [re, im] = [takeRoom(8 * (length + shift)), takeRoom(8 * (length + shift))];
  return {
    re: new Float64Array(re.buffer, re.byteOffset, length),
    im: new Float64Array(im.buffer, im.byteOffset + 8 * shift, length),
    release() {
      giveBack(im);
      giveBack(re);
    },
  };
}
