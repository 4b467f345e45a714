import { DTensor } from "paragang/containers";

export const sizeOf = (shape) => shape.reduce((a, b) => a * b, 1);

/** Real and imaginary parts in row-major order, with no symmetry. */
export const signalOf = (shape) =>
  [1.1, 2.3].map((rate) => Float64Array.from({ length: sizeOf(shape) }, (_, k) => Math.sin(rate * k * k + rate)));

export const tensorOf = (gang, shape, [re, im], options?) => ({
  re: DTensor.from(gang, shape, re, options),
  im: DTensor.from(gang, shape, im, options),
});

/** The transform by its definition. */
export function definition(signal, shape, { axes = [...shape.keys()], inverse = false } = {}) {
  return axes.reduce(([re, im], axis) => {
    const [length, step] = [shape[axis], sizeOf(shape.slice(axis + 1))];
    const angles = Array.from({ length }, (_, k) => ((inverse ? 2 : -2) * Math.PI * k) / length);
    const [cos, sin] = [Math.cos, Math.sin].map((f) => angles.map((angle) => f(angle) / (inverse ? length : 1)));
    const out = [new Float64Array(re.length), new Float64Array(re.length)];
    for (let at = 0; at < re.length; at++) {
      const k = Math.floor(at / step) % length;
      for (let j = 0, from = at - k * step; j < length; j++, from += step) {
        const turn = (j * k) % length;
        out[0][at] += re[from] * cos[turn] - im[from] * sin[turn];
        out[1][at] += re[from] * sin[turn] + im[from] * cos[turn];
      }
    }
    return out;
  }, signal);
}

/** Collective. The largest difference from `wanted`, relative to its largest element. NaN if any is. */
export async function errorOf({ re, im }, wanted) {
  const got = [await re.allGather(), await im.allGather()];
  let [error, largest] = [0, Number.MIN_VALUE];
  for (const [part, values] of wanted.entries()) {
    for (let k = 0; k < values.length; k++) {
      error = Math.max(error, Math.abs(got[part][k] - values[k]));
      largest = Math.max(largest, Math.abs(values[k]));
    }
  }
  return error / largest;
}
