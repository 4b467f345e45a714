// The stencils of plate.c and cube.c as kernels. Usage: stencil.ts POINTS SIZE STEPS REPEATS [STEPS_IN_A_CALL]
import { spmd } from "paragang";
import { DMatrix, DTensor } from "paragang/containers";
import { kernel } from "paragang/kernel";
import { timeMedian } from "../harness";

const [points, size, steps, repeats, stepsInCall = steps] = process.argv.slice(2).map(Number);

const STENCILS = {
  5: (at) => at(0, 0) + 0.2 * (at(-1, 0) + at(1, 0) + at(0, -1) + at(0, 1) - 4 * at(0, 0)),
  9: (at) =>
    0.4 * at(0, 0) +
    0.1 * (at(-1, 0) + at(1, 0) + at(0, -1) + at(0, 1)) +
    0.05 * (at(-1, -1) + at(-1, 1) + at(1, -1) + at(1, 1)),
  7: (at) =>
    at(0, 0, 0) +
    0.125 * (at(-1, 0, 0) + at(1, 0, 0) + at(0, -1, 0) + at(0, 1, 0) + at(0, 0, -1) + at(0, 0, 1) - 6 * at(0, 0, 0)),
};

const figures = await spmd(async (gang) => {
  const stencil = kernel(STENCILS[points]);
  const field =
    points === 7
      ? DTensor.generate(gang, [size, size, size], (k, j, i) => (k * 7 + j * 31 + i * 17) % 101)
      : DMatrix.generate(gang, size, size, (i, j) => (i * 31 + j * 17) % 101);
  const advance = async () => {
    for (let done = 0; done < steps; done += stepsInCall)
      await field.mapStencilInPlace(stencil, { steps: stepsInCall });
  };
  const { seconds, first } = await timeMedian(advance, { repeats, before: () => gang.barrier() });
  return {
    seconds,
    first,
    checksum: await field.mapFold(
      (x) => (x - 50) ** 2,
      (a, b) => a + b,
    ),
  };
});
console.log(JSON.stringify(figures));
