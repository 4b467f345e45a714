import { expect, test } from "bun:test";
import { DArray, DTensor } from "paragang/containers";
import { fft } from "paragang/fft";
import { tensorLayout } from "../../src/containers/tensor/distribution";
import { routeOf } from "../../src/fft/route";
import { tensorDistributions } from "../containers/tensors";
import { runProgram } from "../support/processes";
import { sweep } from "../support/sweep";
import { definition, errorOf, signalOf, tensorOf } from "./oracle";

const CLOSE = 1e-13;

test("lines of every kind of length equal the definition, as JavaScript", async () => {
  const run = await runProgram("test/fft/programs/lengths.ts", { locations: 1, env: { PARAGANG_CC: "none" } });
  expect(run).toMatchObject({ stdout: "wrong: []\n", stderr: "", code: 0 });
});

test("any distribution and choice of axes gives the definition, and the inverse undoes it", () =>
  sweep(
    async (gang) => {
      for (const [shape, axes] of [
        [[12]],
        [[4, 3, 17]],
        [
          [3, 4, 2],
          [2, 0],
        ],
        [[1, 4], []],
        [[2, 0, 3]],
      ]) {
        const signal = signalOf(shape);
        const wanted = definition(signal, shape, { axes });
        for (const [k, distribution] of tensorDistributions(shape, gang.size).entries()) {
          const field = tensorOf(gang, shape, signal, { distribution });
          const transposed = (k + gang.size) % 2 === 0;
          using spectrum = await fft(field, { axes, transposed });
          expect(await errorOf(spectrum, wanted)).toBeLessThan(CLOSE);
          if (!transposed) expect(spectrum.im.local.length).toBe(field.re.local.length);
          expect(await errorOf(field, signal)).toBe(0);
          expect(await fft(spectrum, { axes, inverse: true, out: spectrum })).toBe(spectrum);
          expect(await errorOf(spectrum, signal)).toBeLessThan(CLOSE);
        }
      }
    },
    undefined,
    { counts: [1, 2, 3, 8] },
  ));

test("the input may be real or of any number type, and out may be a view, lie otherwise or hold the input", () =>
  sweep(
    async (gang) => {
      const shape = [4, 12];
      const signal = signalOf(shape).map((part) => part.map((value) => Math.round(100 * value)));
      const wanted = definition(signal, shape);
      const zeros = (options?) => DTensor.filled(gang, shape, 0, options);

      const real = DTensor.from(gang, shape, signal[0], { type: Int16Array });
      expect(await errorOf(await fft(real), definition([signal[0], new Float64Array(48)], shape))).toBeLessThan(CLOSE);

      const mixed = { re: real, im: DTensor.from(gang, shape, signal[1], { type: Array, distribution: "blocks" }) };
      for (const [out, tolerance] of [
        [{ re: zeros({ distribution: { axes: [1] } }), im: zeros({ distribution: "replicated" }) }, CLOSE],
        [{ re: zeros().reverse(0), im: DTensor.filled(gang, [4, 24], 0).stride([1, 2]) }, CLOSE],
        [{ re: zeros({ type: Float32Array }), im: zeros({ type: Float32Array }).reverse(1) }, 1e-7],
      ]) {
        expect(await errorOf(await fft(mixed, { out }), wanted)).toBeLessThan(tolerance);
      }
      for (const axes of [[0, 1], [0], []]) {
        const field = tensorOf(gang, shape, signal);
        const crossed = await fft(field, { axes, out: { re: field.im, im: field.re } });
        expect(await errorOf(crossed, definition(signal, shape, { axes }))).toBeLessThan(CLOSE);
      }
    },
    undefined,
    { counts: [1, 3] },
  ));

test("slabs and pencils are transposed once, and the way back ends in slabs", () => {
  const layout = (distribution, size = 4) => tensorLayout({ rank: 0, size }, [8, 8, 8], distribution);
  const axesAlong = (from, goal?) => routeOf(from, [0, 1, 2], goal).map(({ axes }) => axes);
  expect(axesAlong(layout("slabs"))).toEqual([[1, 2], [0]]);
  expect(axesAlong(layout("slabs"), layout("slabs"))).toEqual([[1, 2], [0], []]);
  expect(axesAlong(layout("pencils"))).toEqual([[2], [0, 1]]);
  expect(axesAlong(layout("pencils", 16))).toEqual([[2], [1], [0]]);
  expect(routeOf(layout({ axes: [1] }), [0, 1, 2], undefined)[1].layout.matches(layout("slabs"))).toBe(true);
});

test("bad arguments are refused on every location, with the cause", () =>
  sweep(
    async (gang) => {
      const make = (value = 1, options?) => DTensor.filled(gang, [2, 4], value, options);
      const [re, im] = [make(), make()];
      for (const [input, options, message] of [
        [DArray.filled(gang, 4, 0), {}, /must be a DTensor, or \{ re, im \}/],
        [{ re, im: DTensor.filled(gang, [4, 2], 0) }, {}, /shapes differ.*im has 4 x 2/],
        [make("a"), {}, /must be numbers/],
        [make(1n, { type: BigInt64Array }), {}, /must be numbers/],
        [re, { axes: [2] }, /an axis must be/],
        [re, { axes: 1 }, /axes must be a list/],
        [re, { axes: [1, 1] }, /name one twice/],
        [re, { invert: true }, /unknown option "invert"/],
        [re, { inverse: gang.rank === 0 }, /inverse along.*forward along/],
        [re, { out: im }, /out must be \{ re, im \}/],
        [re, { out: { re, im: re } }, /the same one/],
        [re, { out: { re, im }, transposed: true }, /not both/],
        [re, { out: { re, im: make(0, { type: Int32Array }) } }, /floating-point.*Int32Array/],
      ]) {
        expect(await fft(input, options).catch((error) => error.message)).toMatch(message);
      }
      return (await fft(re)).re.get(0, 0);
    },
    8,
    { counts: [3] },
  ));
