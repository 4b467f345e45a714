import { listDevices } from "paragang/device";
import {
  C_COMPILER,
  canLink,
  checkEqual,
  compileC,
  defineSuite,
  fastest,
  type Peer,
  runBun,
  runJson,
  takeTurns,
} from "../harness";

const OPENCL: Peer = {
  name: "OpenCL",
  install: "apt install pocl-opencl-icd ocl-icd-opencl-dev",
  isPresent: () => canLink("OpenCL") && listDevices().length > 0,
};

const buildPeer = () => compileC(`${import.meta.dir}/stencil.c`, { flags: ["-lOpenCL"] });

export default defineSuite({
  title: "Stencils on an OpenCL device",
  method: `100 Jacobi steps on 2048 x 2048 floats with nearest padding, on the host's first device, from before the upload to
after the download. The peer is a C program with two buffers, a kernel without a branch for the interior and another for
the edges, as we have. A trial picks the fastest of three sizes of work group for it. With PoCL the
device is the same two cores, so these figures say nothing of a GPU. On one location, the bytes that we move must come to one
upload and one download. The CPU skeleton is \`mapStencilInPlace\` on 2 locations. A figure is the median of 3 processes
that take turns, each the median of 3 runs after one that compiles. A weighted sum of squares of the result must agree to 6 digits.
Two locations that share the device wait for it twice in each step, to read and to write their halos.`,
  async prepare(bench) {
    if (bench.has(C_COMPILER, OPENCL)) await buildPeer();
  },
  async run(bench) {
    if (!bench.has(C_COMPILER, OPENCL)) return;
    await bench.case("stencil", async () => {
      const args = bench.quick ? [512, 20, 1] : [2048, 100, 3];
      const binary = await buildPeer();
      const runPeer = async (group: number) => ({ group, ...(await runJson([binary], { args: [...args, group] })) });
      const { group } = await fastest(bench.quick ? [256] : [256, 1024, 2048], runPeer);
      const ours = (way: string, locations: number) => () =>
        runBun(`${import.meta.dir}/stencil.ts`, { locations, args: [way, ...args] });
      const contenders = {
        peer: () => runPeer(group),
        steps: ours("steps", 1),
        calls: ours("calls", 1),
        shared: ours("steps", 2),
        cpu: ours("cpu", 2),
      };
      const runs = await takeTurns(bench.quick ? 1 : 3, contenders, (run) => run.seconds);
      for (const run of [runs.steps, runs.calls])
        checkEqual("grids moved", run.gridsMoved, [1, 1], { tolerance: 1e-3 });
      const report = (name: string, run, target?) => {
        checkEqual(name, run.checksum, runs.peer.checksum, { tolerance: 1e-6 });
        bench.row({
          name,
          unit: "s",
          ours: run.seconds,
          peer: { name: "OpenCL in C", value: runs.peer.seconds },
          target,
        });
      };
      report("Device, one call with steps", runs.steps, { atMost: 1.2 });
      report("Device, one call per step", runs.calls, { atMost: 1.2 });
      report("Device shared by 2 locations", runs.shared, { atMost: 1.2 });
      report("CPU skeleton", runs.cpu);
    });
  },
});
