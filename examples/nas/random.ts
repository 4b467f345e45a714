const MULTIPLIER = 5 ** 13;
const HALF_BITS = 23;
const HALF_MASK = 2 ** HALF_BITS - 1;
const MULTIPLIER_HIGH = MULTIPLIER >> HALF_BITS;
const MULTIPLIER_LOW = MULTIPLIER & HALF_MASK;
const SHIFT_DOWN = 2 ** -HALF_BITS;

/** The NAS generator, x = 5^13 x mod 2^46. The state is kept in two halves, because a product needs 77 bits. */
export class NasRandom {
  #high: number;
  #low: number;

  /** Starts after the first `skip` numbers of the sequence, in O(log skip) steps. */
  constructor(seed: number, skip = 0) {
    let state = BigInt(seed);
    let power = BigInt(MULTIPLIER);
    for (let rest = BigInt(skip); rest > 0n; rest >>= 1n) {
      if (rest & 1n) state = BigInt.asUintN(2 * HALF_BITS, state * power);
      power = BigInt.asUintN(2 * HALF_BITS, power * power);
    }
    this.#high = Number(state >> BigInt(HALF_BITS)) | 0;
    this.#low = Number(state & BigInt(HALF_MASK)) | 0;
  }

  /** Writes the next `count` numbers, each between 0 and 1. */
  fill(out: Float64Array, count: number): void {
    let high = this.#high;
    let low = this.#low;
    for (let i = 0; i < count; i++) {
      const carry = (low * (MULTIPLIER_LOW * SHIFT_DOWN)) | 0;
      high = (Math.imul(high, MULTIPLIER_LOW) + Math.imul(low, MULTIPLIER_HIGH) + carry) & HALF_MASK;
      low = Math.imul(low, MULTIPLIER_LOW) & HALF_MASK;
      out[i] = (high + low * SHIFT_DOWN) * SHIFT_DOWN;
    }
    this.#high = high;
    this.#low = low;
  }
}
