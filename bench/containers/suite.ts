import {
  type Bench,
  checkEqual,
  compileC,
  defineSuite,
  fastest,
  OPEN_MPI,
  pythonPeer,
  runBun,
  runMpi,
  runPython,
  takeTurns,
  VECTOR_WIDTHS,
} from "../harness";

const NUMPY = pythonPeer("numpy", "python3-numpy");
const here = (file: string) => `${import.meta.dir}/${file}`;
const buildHeat = () => Promise.all(VECTOR_WIDTHS.map((flags) => compileC(here("heat.c"), { mpi: "openmpi", flags })));

const runOurs = (bench: Bench, file: string, options) =>
  runBun(here(file), { ...options, env: bench.quick ? { PARAGANG_BENCH_QUICK: "1" } : {} });

async function measureLoops(bench: Bench) {
  const figures = await runOurs(bench, "loops.ts", { locations: 1, args: bench.quick ? [512, 11] : [2048, 21] });
  for (const [name, { ours, hand }] of Object.entries(figures)) {
    const target = { atMost: name.includes("stencil") ? 1.5 : 1.3 };
    bench.row({
      name: `${name}, 1 location`,
      unit: "ns/element",
      ours,
      peer: { name: "hand-written loop", value: hand },
      target,
    });
  }
}

async function measureSpeedUp(bench: Bench) {
  const { one, all } = await runOurs(bench, "compute.ts", { args: bench.quick ? [40_000, 3] : [300_000, 7] });
  checkEqual("sum", all.sum, one.sum, { tolerance: 1e-12 });
  bench.row({
    name: "Compute-bound map and fold, 2 locations",
    unit: "ms",
    ours: all.seconds * 1e3,
    peer: { name: "1 location", value: one.seconds * 1e3 },
    target: { atMost: 1 / 1.7 },
  });
}

async function measureHeat(bench: Bench) {
  const size = bench.quick ? 512 : 2048;
  const args = [size, 20, 5];
  const peers = [
    bench.has(OPEN_MPI) && {
      name: "C and Open MPI, 2 ranks",
      target: { atMost: 2 },
      run: async () => fastest(await buildHeat(), (binary) => runMpi(binary, { args })),
    },
    bench.has(NUMPY) && { name: "NumPy", target: { atMost: 1 }, run: () => runPython(here("heat.py"), { args }) },
  ].filter(Boolean);
  const contenders = {
    ours: () => runOurs(bench, "heat.ts", { args }),
    ...Object.fromEntries(peers.map(({ name, run }) => [name, run])),
  };
  const runs = await takeTurns(bench.quick ? 1 : 3, contenders, (run) => run.seconds);
  const row = { name: `Heat step, ${size} x ${size}, 2 locations`, unit: "ms", ours: runs.ours.seconds * 1e3 };
  if (peers.length === 0) bench.row(row);
  for (const { name, target } of peers) {
    checkEqual(`checksum of ${name}`, runs.ours.checksum, runs[name].checksum, { tolerance: 1e-8 });
    bench.row({ ...row, peer: { name, value: runs[name].seconds * 1e3 }, target });
  }
}

async function measureScale(bench: Bench) {
  const length = bench.quick ? 2.8e6 : 56e6;
  const { bytes, small, large } = await runOurs(bench, "scale.ts", { args: [length, 5] });
  // Each element, whose mean is 3, is counted once for itself and once for each neighbour.
  checkEqual(
    "sums",
    [small.sums, large.sums],
    [length / 10, length].map((n) => [9 * n, 9 * n]),
  );
  const millions = length / 1e6;
  bench.row({
    name: `Memory of ${millions} million Float64 elements`,
    unit: "MiB",
    ours: bytes / 2 ** 20,
    peer: { name: "their data", value: (length * 8) / 2 ** 20 },
    target: { atMost: 1.1 },
  });
  bench.row({
    name: `map, stencil, zip, scan and fold of ${millions} million elements`,
    unit: "ms",
    ours: large.seconds * 1e3,
    peer: { name: "a tenth as many", value: small.seconds * 1e3 },
    target: { atMost: 12 },
    note: "10 x is linear",
  });
}

export default defineSuite({
  title: "Containers and skeletons",
  method: `
Before anything is timed, 20 other callbacks on each of five element types go through the same skeletons.
Skeletons and hand-written loops take turns on the same 2048 x 2048 Float64 elements; figures are medians of 21 turns,
and all elements of the results are compared. The compute-bound map iterates the logistic map 200 times an element.
The heat step is the median of three runs, each the median of five spells of 20 steps. Ours is a plain callback. The C splits
the edges from the interior, aligns its rows, and is built with \`-O3 -march=native\` for the better of two vector widths. NumPy uses one core and no
temporaries. Checksums are compared.
Memory is the growth of both locations' resident sets when the container is made.`,
  prepare: (bench) => bench.has(OPEN_MPI) && buildHeat(),
  async run(bench) {
    await bench.case("loops", () => measureLoops(bench));
    await bench.case("speed-up", () => measureSpeedUp(bench));
    await bench.case("heat", () => measureHeat(bench));
    await bench.case("scale", () => measureScale(bench));
  },
});
