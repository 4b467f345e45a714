// Times Jacobi steps: bun stencil.ts steps|calls|cpu N STEPS REPEATS. stencil.c has the same grid, formula and checksum.
import { spmd } from "paragang";
import { DMatrix } from "paragang/containers";
import { openDevices } from "paragang/device";
import { timeMedian } from "../harness/timing";

const way = process.argv[2];
const [n, steps, repeats] = process.argv.slice(3).map(Number);

const relax = {
  name: "relax",
  source: "float relax(Window w) { return 0.25f * (at(w, -1, 0) + at(w, 1, 0) + at(w, 0, -1) + at(w, 0, 1)); }",
};

const report = await spmd(async (gang) => {
  const devices = way === "cpu" ? undefined : openDevices(gang, { select: (device) => device.index === 0 });
  let [grid, other] = [0, 1].map(() => DMatrix.filled(gang, n, n, 0, { type: Float32Array }));
  const ways = {
    cpu: () => grid.mapStencilInPlace((at) => 0.25 * (at(-1, 0) + at(1, 0) + at(0, -1) + at(0, 1)), { steps }),
    steps: () => devices.mapStencilInPlace(grid, relax, { steps }),
    async calls() {
      for (let step = 0; step < steps; step++)
        [grid, other] = [await devices.mapStencil(grid, relax, { out: other }), grid];
    },
  };
  const before = () => {
    grid.mapInPlace((_, i, j) => (31 * i + 17 * j) % 103);
    return gang.barrier();
  };
  const { seconds, result } = await timeMedian(
    async () => {
      const start = devices?.usage;
      await ways[way]();
      devices?.download(grid);
      await gang.barrier();
      const end = devices?.usage;
      return devices && [end.uploaded - start.uploaded, end.downloaded - start.downloaded];
    },
    { repeats, before },
  );
  const checksum = await grid.map((value, i, j) => (1 + ((3 * i + 5 * j) % 7)) * value * value).fold((x, y) => x + y);
  return { seconds, checksum, gridsMoved: result?.map((bytes) => bytes / grid.local.byteLength) };
});

console.log(JSON.stringify(report));
