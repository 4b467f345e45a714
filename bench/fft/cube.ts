// Usage: cube.ts SIDE. Prints the times of a transform that ends transposed and of one that ends in slabs, and some results.
import { spmd } from "paragang";
import { DTensor } from "paragang/containers";
import { fft } from "paragang/fft";
import { timeMedian } from "../harness";

const side = Number(Bun.argv[2]);
const shape = [side, side, side];

await spmd(async (gang) => {
  const re = DTensor.generate(gang, shape, (k, j, i) => ((7 * k + 31 * j + 17 * i + k * i) % 101) - 50);
  const im = DTensor.generate(gang, shape, (k, j, i) => ((13 * k + 5 * j + 29 * i + j * i) % 103) - 51);
  async function measure(transposed: boolean) {
    using out = await fft({ re, im }, { transposed });
    const { seconds } = await timeMedian(() => fft({ re, im }, { out }), { repeats: 7, before: () => gang.barrier() });
    const samples = [1, 2, 3, 4].flatMap((q) =>
      [out.re, out.im].map((part) => part.get((61 * q) % side, (37 * q) % side, (11 * q) % side)),
    );
    return { seconds, samples: await Promise.all(samples) };
  }
  gang.print(JSON.stringify({ transposed: await measure(true), slabs: await measure(false) }));
});
