import { spmd } from "paragang";
import { openCheckpoints } from "paragang/checkpoint";
import { DMatrix } from "paragang/containers";
import { kernel } from "paragang/kernel";
import { readArguments } from "./containers/arguments";
import { encodePng } from "./containers/png";

const { size, steps, out, checkpoint } = readArguments(
  `Usage: bun examples/heat.ts [--size 512] [--steps 500] [--out heat.png] [--checkpoint FOLDER]

Lets a hot ring and a hot bar diffuse through an insulated square plate, and draws the temperatures.
With --checkpoint it saves its work every minute and when told to stop, and goes on from there when run again.`,
  { size: 512, steps: 500, out: "heat.png", checkpoint: "" },
);

function startsHot(y: number, x: number): boolean {
  const fromCentre = Math.hypot(x - 0.5, y - 0.4);
  return (fromCentre > 0.18 && fromCentre < 0.26) || (y > 0.78 && y < 0.88 && x > 0.15 && x < 0.85);
}

const rate = 0.2;
const diffuse = kernel((at) => at(0, 0) + rate * (at(-1, 0) + at(1, 0) + at(0, -1) + at(0, 1) - 4 * at(0, 0)), {
  uses: () => [rate],
});

const { pixels, before, after, peak } = await spmd(async (gang) => {
  const checkpoints = checkpoint
    ? await openCheckpoints(gang, checkpoint, { interval: 60_000, version: `size ${size}` })
    : undefined;
  const saved = await checkpoints?.restore<{ step: number; before: number; plate: DMatrix<number, Float64Array> }>();
  const plate =
    saved?.plate ?? DMatrix.generate(gang, size, size, (i, j): number => (startsHot(i / size, j / size) ? 100 : 0));
  const totalHeat = () => plate.fold((a, b) => a + b);
  const before = saved?.before ?? (await totalHeat());

  let step = saved?.step ?? 0;
  if (step > steps) throw new Error(`${checkpoint} is at step ${step}, beyond --steps ${steps}`);
  if (saved && gang.rank === 0) console.log(`Going on from step ${step}.`);
  while (step < steps) {
    const stride = checkpoints ? Math.min(100, steps - step) : steps;
    // Beyond an edge lies the edge's own temperature, so no heat crosses it.
    await plate.mapStencilInPlace(diffuse, { padding: "nearest", steps: stride });
    step += stride;
    if (checkpoints && (step === steps || (await checkpoints.due()))) await checkpoints.save({ step, before, plate });
  }

  const peak = await plate.fold((a, b) => Math.max(a, b));
  const pixels = await plate.map((heat) => Math.round((255 * heat) / (peak || 1)), { type: Uint8Array }).gather();
  return { pixels: pixels!, before, after: await totalHeat(), peak };
});

const blackToRedToWhite = (level: number) => [3 * level, 3 * level - 255, 3 * level - 510];
await Bun.write(out, encodePng(pixels, blackToRedToWhite));
console.log(
  `Total heat ${before.toFixed(1)} before and ${after.toFixed(1)} after ${steps} steps; peak ${peak.toFixed(3)}.`,
);
console.log(`Wrote ${out}`);
