import { expect, test } from "bun:test";
import { DTensor } from "paragang/containers";
import { fft } from "paragang/fft";
import { tensorLayout } from "../../src/containers/tensor/distribution";
import { Rounds } from "../../src/fft/rounds";
import { routeOf } from "../../src/fft/route";
import { tensorDistributions } from "../containers/tensors";
import { sweep } from "../support/sweep";
import { definition, signalOf } from "./oracle";

/** The product of one line for each axis, in row-major order. Its transform is the product of the lines' transforms. */
const outerProduct = (lines) =>
  lines.reduce(([re, im], [x, y]) => {
    const product = [0, 1].map(() => new Float64Array(re.length * x.length));
    for (let a = 0, at = 0; a < re.length; a++) {
      for (let b = 0; b < x.length; b++, at++) {
        product[0][at] = re[a] * x[b] - im[a] * y[b];
        product[1][at] = re[a] * y[b] + im[a] * x[b];
      }
    }
    return product;
  });

function largestDifference(a, b) {
  let largest = 0;
  for (let k = 0; k < a.length; k++) largest = Math.max(largest, Math.abs(a[k] - b[k]));
  return largest;
}

test.each([
  { shape: [65, 70, 99], locations: 2, kinds: [0, 6] },
  { shape: [65, 70, 99], locations: 2, kinds: [5, 4] },
  { shape: [630, 1001], locations: 3, kinds: [0, 7] },
])(
  "a transform in several rounds is right, in place and into another distribution: %j",
  ({ shape, locations, kinds }) => {
    const slabs = tensorLayout({ rank: 0, size: locations }, shape);
    expect(new Rounds(routeOf(slabs, [...shape.keys()], slabs)[1], 0).count).toBeGreaterThan(1);
    const lines = shape.map((length) => signalOf([length]));
    const signal = outerProduct(lines);
    const wanted = outerProduct(lines.map((line, axis) => definition(line, [shape[axis]])));
    return sweep(
      async (gang) => {
        const [field, other] = kinds.map((kind) => {
          const distribution = tensorDistributions(shape, locations)[kind];
          const [re, im] = signal.map((part) => DTensor.from(gang, shape, part, { distribution }));
          return { re, im };
        });
        await fft(field, { out: field });
        expect(largestDifference(await field.re.allGather(), wanted[0])).toBeLessThan(1e-9);
        await fft(field, { inverse: true, out: other });
        expect(largestDifference(await other.im.allGather(), signal[1])).toBeLessThan(1e-12);
        await fft(other, { out: field });
        expect(largestDifference(await field.im.allGather(), wanted[1])).toBeLessThan(1e-9);
      },
      undefined,
      { counts: [locations] },
    );
  },
);
