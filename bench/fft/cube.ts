// Usage: cube.ts SIDE slabs|transposed. Prints the time of the first transform, that of warm ones, and some results.
import { spmd } from "paragang";
import { DTensor } from "paragang/containers";
import { fft } from "paragang/fft";
import { timeMedian } from "../harness";

const side = Number(Bun.argv[2]);
const transposed = Bun.argv[3] === "transposed";
const shape = [side, side, side];

await spmd(async (gang) => {
  const re = DTensor.generate(gang, shape, (k, j, i) => ((7 * k + 31 * j + 17 * i + k * i) % 101) - 50);
  const im = DTensor.generate(gang, shape, (k, j, i) => ((13 * k + 5 * j + 29 * i + j * i) % 103) - 51);
  const before = () => gang.barrier();
  const first = await timeMedian(() => fft({ re, im }, { transposed }), { repeats: 1, warmups: 0, before });
  using out = first.result;
  const { seconds } = await timeMedian(() => fft({ re, im }, { out }), { repeats: 7, warmups: 7, before });
  const samples = [1, 2, 3, 4].flatMap((q) =>
    [out.re, out.im].map((part) => part.get((61 * q) % side, (37 * q) % side, (11 * q) % side)),
  );
  gang.print(JSON.stringify({ first: first.seconds, seconds, samples: await Promise.all(samples) }));
});
