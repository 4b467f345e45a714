// Prints how many elements differ between a kernel on blocks and a callback on a replica, and whether their sums agree.
import { spmd } from "paragang";
import { DTensor } from "paragang/containers";
import { kernel } from "paragang/kernel";

const mix = (at, k) => (at(-1, 0, 1) + 2 * at(1, 1, 0) + 3 * at(0, -1, -1) + k) % 1009;
const start = (k, j, i) => (7 * k + 31 * j + 17 * i) % 101;
const options = { padding: ["wrap", "nearest", "constant"], steps: 5 };

await spmd(async (gang) => {
  const shape = [96, 80, 90];
  const whole = await DTensor.generate(gang, shape, start, { distribution: "replicated" }).mapStencilInPlace(
    mix,
    options,
  );
  const field = await DTensor.generate(gang, shape, start, { distribution: "blocks" }).mapStencilInPlace(
    kernel(mix),
    options,
  );
  const turned = await field.redistribute({ axes: [2] });
  const add = (a, b) => a + b;
  const sum = await (await turned.foldAxis(2, add)).fold(add);
  gang.print(await turned.zipFold(whole, (a, b) => Number(a !== b), add), sum === whole.local.reduce(add));
});
