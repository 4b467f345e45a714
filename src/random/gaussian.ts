// Box and Muller's transform. Its logarithm and sine are series in plain arithmetic, because those of Math differ in
// the last bit between JavaScript, C and devices. All of it is within the subset of kernels.

/** `x` times `factor` if `flag` is 1, and `x` if it is 0. A branch would keep a kernel off vector instructions. */
export const timesIf = (x: number, flag: number, factor: number) => x * (1 + flag * (factor - 1));

/** For `x` from 2^-64 up to 1. A binary search finds the power of two that brings it near 1. */
export function logarithm(x: number): number {
  const by32 = +(x < 2 ** -32);
  const x32 = timesIf(x, by32, 2 ** 32);
  const by16 = +(x32 < 2 ** -16);
  const x16 = timesIf(x32, by16, 2 ** 16);
  const by8 = +(x16 < 2 ** -8);
  const x8 = timesIf(x16, by8, 2 ** 8);
  const by4 = +(x8 < 2 ** -4);
  const x4 = timesIf(x8, by4, 2 ** 4);
  const by2 = +(x4 < 2 ** -2);
  const x2 = timesIf(x4, by2, 2 ** 2);
  const by1 = +(x2 < 2 ** -1);
  const x1 = timesIf(x2, by1, 2 ** 1);
  const extra = +(x1 < Math.SQRT1_2);
  const nearOne = timesIf(x1, extra, 2);
  const doublings = 32 * by32 + 16 * by16 + 8 * by8 + 4 * by4 + 2 * by2 + by1 + extra;
  const s = (nearOne - 1) / (nearOne + 1);
  const t = s * s;
  const tail = 1 / 11 + t * (1 / 13 + t * (1 / 15 + t * (1 / 17 + t * (1 / 19))));
  return 2 * s * (1 + t * (1 / 3 + t * (1 / 5 + t * (1 / 7 + t * (1 / 9 + t * tail))))) - doublings * Math.LN2;
}

/** For `x` within a quarter turn of 0. */
export function sine(x: number): number {
  const t = x * x;
  const tail = 1 - t * (1 / 210) * (1 - t * (1 / 272) * (1 - t * (1 / 342) * (1 - t * (1 / 420))));
  const middle = 1 - t * (1 / 72) * (1 - t * (1 / 110) * (1 - t * (1 / 156) * tail));
  return x * (1 - t * (1 / 6) * (1 - t * (1 / 20) * (1 - t * (1 / 42) * middle)));
}

/** A standard normal number from two uniform ones. Half a turn is enough, as only one of the usual pair is taken. */
export function gaussian(u: number, v: number): number {
  return Math.sqrt(-2 * logarithm(u)) * sine(Math.PI * (v - 0.5));
}
