import { type Shape, sizeOf } from "../spans/span";

// Complex numbers lie in Float64Arrays as a real part followed by an imaginary part. Widths and offsets count doubles.

function rootsOfUnity(length: number, sign: number): Float64Array {
  const roots = new Float64Array(length);
  for (let k = 0; k < length / 2; k++) {
    roots[2 * k] = Math.cos((2 * Math.PI * k) / length);
    roots[2 * k + 1] = sign * Math.sin((2 * Math.PI * k) / length);
  }
  return roots;
}

/** One radix-2 pass of Stockham's algorithm over `2 * half` rows of `width`, which needs no bit reversal afterwards. */
function pass(from: Float64Array, to: Float64Array, half: number, width: number, roots: Float64Array): void {
  const rootStep = roots.length / half;
  const distance = half * width;
  for (let row = 0; row < half; row++) {
    const cos = roots[row * rootStep]!;
    const sin = roots[row * rootStep + 1]!;
    for (let a = row * width, out = 2 * a, end = a + width; a < end; a += 2, out += 2) {
      const real = from[a]! - from[a + distance]!;
      const imaginary = from[a + 1]! - from[a + distance + 1]!;
      to[out] = from[a]! + from[a + distance]!;
      to[out + 1] = from[a + 1]! + from[a + distance + 1]!;
      to[out + width] = real * cos - imaginary * sin;
      to[out + width + 1] = real * sin + imaginary * cos;
    }
  }
}

/** Transforms `data` in place along every axis of `shape`, unscaled, with `sign` in the exponent. */
export function transform(data: Float64Array, shape: Shape, sign: number): void {
  for (const [axis, length] of shape.entries()) {
    if (length === 1) continue;
    const roots = rootsOfUnity(length, sign);
    const slab = 2 * sizeOf(shape.slice(axis));
    const spare: Float64Array = new Float64Array(slab);
    for (let start = 0; start < data.length; start += slab) {
      let from = data.subarray(start, start + slab);
      let to = spare;
      for (let half = length / 2; half >= 1; half /= 2) {
        pass(from, to, half, slab / (2 * half), roots);
        [from, to] = [to, from];
      }
      if (from === spare) data.set(spare, start);
    }
  }
}

export function addBlocks(lower: Float64Array, upper: Float64Array): Float64Array {
  const sum = new Float64Array(lower.length);
  for (let k = 0; k < sum.length; k++) sum[k] = lower[k]! + upper[k]!;
  return sum;
}

/** The difference of two blocks, with each row of `width` turned by its `angleOf`. */
export function twistBlocks(lower: Float64Array, upper: Float64Array, width: number, angleOf: (row: number) => number) {
  const twisted = new Float64Array(lower.length);
  for (let row = 0; row * width < twisted.length; row++) {
    const cos = Math.cos(angleOf(row));
    const sin = Math.sin(angleOf(row));
    for (let k = row * width, end = k + width; k < end; k += 2) {
      const real = lower[k]! - upper[k]!;
      const imaginary = lower[k + 1]! - upper[k + 1]!;
      twisted[k] = real * cos - imaginary * sin;
      twisted[k + 1] = real * sin + imaginary * cos;
    }
  }
  return twisted;
}
