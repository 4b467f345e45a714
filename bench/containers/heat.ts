// The heat step, as heat.c and heat.py do it. Usage: heat.ts SIZE STEPS REPEATS
import { spmd } from "paragang";
import { DMatrix } from "paragang/containers";
import { timeMedian } from "../harness";
import { useOtherCallbacks } from "./warm-up";

const [size, steps, repeats] = process.argv.slice(2).map(Number);

const figures = await spmd(async (gang) => {
  await useOtherCallbacks(gang);
  const plate = DMatrix.generate(gang, size, size, (i, j) => (i * 31 + j * 17) % 101);
  const diffuse = (at) => at(0, 0) + 0.2 * (at(-1, 0) + at(1, 0) + at(0, -1) + at(0, 1) - 4 * at(0, 0));
  const advance = async () => {
    await plate.mapStencilInPlace(diffuse, { steps });
    await gang.barrier();
  };
  const { seconds } = await timeMedian(advance, { repeats, before: () => gang.barrier() });
  return { seconds: seconds / steps, checksum: await plate.map((x) => (x - 50) ** 2).fold((x, y) => x + y) };
});
console.log(JSON.stringify(figures));
