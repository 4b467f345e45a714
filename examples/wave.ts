import { spmd } from "paragang";
import { DTensor } from "paragang/containers";
import { kernel, type Reader } from "paragang/kernel";
import { readArguments } from "./containers/arguments";
import { encodePng } from "./containers/png";

const { size, steps, out, field } = readArguments(
  `Usage: bun examples/wave.ts [--size 160] [--steps 200] [--out wave.png] [--field FILE]

Sends a pulse through a cube with a slow ball in it, and draws the middle slice. --field also writes the whole cube, as .vti or .npy.`,
  { size: 160, steps: 200, out: "wave.png", field: "" },
);

// The leapfrog scheme. It is stable while the square of the speed, in cells per step, stays below 1/3.
const leap = kernel((u: Reader, before: Reader, speed: Reader) => {
  const around = u(-1, 0, 0) + u(1, 0, 0) + u(0, -1, 0) + u(0, 1, 0) + u(0, 0, -1) + u(0, 0, 1);
  return 2 * u(0, 0, 0) - before(0, 0, 0) + speed(0, 0, 0) ** 2 * (around - 6 * u(0, 0, 0));
});

const slice = await spmd(async (gang) => {
  const shape = [size, size, size];
  const from = (x: number, k: number, j: number, i: number) => Math.hypot(k / size - 0.5, j / size - 0.5, i / size - x);
  const speed = DTensor.generate(gang, shape, (k, j, i) => (from(0.6, k, j, i) < 0.15 ? 0.3 : 0.5));
  let now = DTensor.generate(gang, shape, (k, j, i) => Math.exp(-((from(0.25, k, j, i) / 0.03) ** 2)));
  let before = now.copy();

  // Each step overwrites the field before last. The walls stay at zero, so they reflect.
  for (let step = 0; step < steps; step++) {
    [now, before] = [await now.zipStencil([before, speed], leap, { out: before, padding: "constant" }), now];
  }
  if (field !== "") await now.write(field, field.endsWith(".vti") ? { name: "pressure", spacing: 1 / size } : {});
  return (await now.slice([size >> 1, (size >> 1) + 1]).gather())!;
});

const peak = slice.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const levels = Uint8Array.from(slice, (value) => 128 + (127 * value) / (peak || 1));
const rows = Array.from({ length: size }, (_, j) => levels.subarray(j * size, (j + 1) * size));
const blueToWhiteToRed = (level: number) => [2 * level, 255 - 2 * Math.abs(level - 128), 512 - 2 * level];
await Bun.write(out, encodePng(rows, blueToWhiteToRed));
console.log(`After ${steps} steps the peak in the middle slice is ${peak.toPrecision(6)}. Wrote ${out}`);
