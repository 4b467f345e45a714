import { transformBlock } from "../../kernels/fft/block";
import type { Shape } from "../spans/span";

// Complex numbers lie in Float64Arrays as a real part followed by an imaginary part. Widths and offsets count doubles.

/** The transform of `block` along every axis of `shape`, times `scale`. */
export function transformed(block: Float64Array, shape: Shape, inverse: boolean, scale: number): Float64Array {
  const parts = { re: new Float64Array(block.length / 2), im: new Float64Array(block.length / 2) };
  const { re, im } = parts;
  for (let k = 0; k < re.length; k++) {
    re[k] = block[2 * k]! * scale;
    im[k] = block[2 * k + 1]! * scale;
  }
  transformBlock(parts, parts, shape, [...shape.keys()], inverse);
  const result = new Float64Array(block.length);
  for (let k = 0; k < re.length; k++) {
    result[2 * k] = re[k]!;
    result[2 * k + 1] = im[k]!;
  }
  return result;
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
