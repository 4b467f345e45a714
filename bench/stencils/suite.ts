import {
  type Bench,
  C_COMPILER,
  checkEqual,
  compileC,
  defineSuite,
  fastest,
  OPEN_MPI,
  pythonPeer,
  runBun,
  runJson,
  runMpi,
  runPython,
  takeTurns,
  VECTOR_WIDTHS,
} from "../harness";

const NUMBA = pythonPeer("numba", "python3-numba");
const here = (file: string) => `${import.meta.dir}/${file}`;
const TWO_THREADS = { OMP_NUM_THREADS: "2", NUMBA_NUM_THREADS: "2" };

const build = (file: string, options) =>
  Promise.all(
    VECTOR_WIDTHS.map((width) =>
      compileC(here(file), { ...options, flags: ["-fopenmp", "-ffp-contract=off", ...width] }),
    ),
  );
const buildPlate = () => build("plate.c", {});
const buildCube = () => build("cube.c", { mpi: "openmpi" });

/** Reports each of our programs, by its name, beside each peer. */
async function compare(bench: Bench, rounds: number, programs, peers) {
  const contenders = { ...programs, ...Object.fromEntries(peers.map(({ name, run }) => [name, run])) };
  const runs = await takeTurns(bench.quick ? 1 : rounds, contenders, (run) => run.seconds);
  for (const name of Object.keys(programs)) {
    const row = { name, unit: "ms", ours: runs[name].seconds * 1e3, first: runs[name].first * 1e3 };
    if (peers.length === 0) bench.row(row);
    for (const peer of peers) {
      checkEqual(`checksum of ${peer.name}`, runs[name].checksum, runs[peer.name].checksum, { tolerance: 1e-9 });
      bench.row({
        ...row,
        peer: { name: peer.name, value: runs[peer.name].seconds * 1e3, first: runs[peer.name].first * 1e3 },
        target: { atMost: peer.atMost },
      });
    }
  }
}

function measurePlate(bench: Bench, title: string, args: number[], rounds: number, atMost: number) {
  const [, size, steps] = args;
  const options = { args, env: TWO_THREADS };
  const peers = [
    bench.has(C_COMPILER) && {
      name: "C and OpenMP",
      atMost,
      run: async () => fastest(await buildPlate(), (binary) => runJson([binary], options)),
    },
    bench.has(NUMBA) && { name: "Numba", atMost: 1, run: () => runPython(here("plate.py"), options) },
  ];
  const programs = { [`${title}, ${size} x ${size}, ${steps} steps`]: () => runBun(here("stencil.ts"), { args }) };
  return compare(bench, rounds, programs, peers.filter(Boolean));
}

function measureCube(bench: Bench) {
  const [size, steps, repeats] = bench.quick ? [64, 10, 1] : [256, 20, 3];
  const args = [size, steps, repeats];
  const name = `7-point stencil, ${size}³, ${steps} steps`;
  const programs = {
    [name]: () => runBun(here("stencil.ts"), { args: [7, ...args] }),
    [`${name}, a call for each`]: () => runBun(here("stencil.ts"), { args: [7, ...args, 1] }),
  };
  const run = async () => fastest(await buildCube(), (binary) => runMpi(binary, { args }));
  return compare(bench, 3, programs, bench.has(OPEN_MPI) ? [{ name: "C and Open MPI", atMost: 1.2, run }] : []);
}

export default defineSuite({
  title: "Stencils as kernels",
  method: `
\`mapStencilInPlace\` with a kernel, on doubles and 2 locations, beside 2 threads or ranks. The C peers split the edges from
the interior, align their rows and are not tiled in time; the cube's is blocked for the cache. They are built with
\`-O3 -march=native -ffp-contract=off\`, with and without 512-bit vectors, and the faster counts. Numba has \`parallel=True\`.
A figure is the median of a program's repeats after the first, and of three programs (one for the large plate). That first
repeat is shown beside it: in it Numba compiles, and we plan the pass and load the kernel, or build it if it is not in the cache. Checksums are compared.`,
  prepare: (bench) => Promise.all([bench.has(C_COMPILER) && buildPlate(), bench.has(OPEN_MPI) && buildCube()]),
  async run(bench) {
    const small = bench.quick ? [128, 50, 3] : [512, 200, 21];
    const large = bench.quick ? [1024, 20, 1] : [4096, 100, 3];
    await bench.case("5-point", () => measurePlate(bench, "5-point stencil", [5, ...small], 3, 1.3));
    await bench.case("9-point", () => measurePlate(bench, "9-point stencil", [9, ...small], 3, 1.3));
    await bench.case("heat", () => measurePlate(bench, "Heat", [5, ...large], 1, 0.8));
    await bench.case("7-point", () => measureCube(bench));
  },
});
