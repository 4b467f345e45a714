// Box and Muller's transform. Its logarithm and sine are series in plain arithmetic, because those of Math differ in
// the last bit between JavaScript, C and devices. All of it is within the subset of kernels.

/** For `x` from 2^-64 up to 1. */
export function logarithm(x: number): number {
  const zeros = x >= 2 ** -32 ? Math.clz32(x * 2 ** 32) : 32 + Math.clz32(x * 2 ** 64);
  const mantissa = x * ((1 << (zeros & 31)) >>> 0) * (zeros >= 32 ? 2 ** 32 : 1);
  const extra = mantissa < Math.SQRT1_2 ? 1 : 0;
  const nearOne = mantissa * (1 + extra);
  const s = (nearOne - 1) / (nearOne + 1);
  const t = s * s;
  const tail = 1 / 11 + t * (1 / 13 + t * (1 / 15 + t * (1 / 17 + t * (1 / 19))));
  return 2 * s * (1 + t * (1 / 3 + t * (1 / 5 + t * (1 / 7 + t * (1 / 9 + t * tail))))) - (zeros + extra) * Math.LN2;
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
