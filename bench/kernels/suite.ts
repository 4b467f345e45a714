import { findBlas } from "../../src/kernels/dense/select";
import { scratch } from "../../test/support/scratch";
import {
  type Bench,
  C_COMPILER,
  cacheFolder,
  checkEqual,
  compileC,
  defineSuite,
  median,
  pythonPeer,
  runBun,
  runJson,
  runPython,
  takeTurns,
  VECTOR_WIDTHS,
} from "../harness";

const NUMBA = pythonPeer("numba", "python3-numba");

const ROWS = {
  logistic: ["16 logistic-map steps", 1.2],
  branch: ["A map with a branch", 1.2],
  blackScholes: ["Black-Scholes, `fastMath`", 1.3],
  dotCached: ["Dot product in cache, `fastMath`", 1.2],
  dot: ["Dot product from memory, `fastMath`", 1.2],
};

const here = (file: string) => `${import.meta.dir}/${file}`;
const EXACT = ["-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"];
const BUILDS = VECTOR_WIDTHS.flatMap((width) => [EXACT, ["-ffast-math"]].map((maths) => [...width, ...maths]));
const buildPeers = () =>
  Promise.all(BUILDS.map((flags) => compileC(here("peer.c"), { flags: ["-fopenmp", ...flags] })));
const runNumba = (args: number[]) =>
  runPython(here("peer.py"), { args, env: { NUMBA_NUM_THREADS: "2", NUMBA_CACHE_DIR: `${cacheFolder}/numba` } });

async function mapsAndFolds(bench: Bench) {
  const args = bench.quick ? [2 ** 17, 2 ** 15, 3, 0] : [4_000_000, 2 ** 20, 11, 500];
  const binaries = await buildPeers();
  const runC = async () => {
    const figures = {};
    for (const binary of binaries) {
      for (const [key, run] of Object.entries(await runJson([binary], { args, env: { OMP_NUM_THREADS: "2" } }))) {
        if (!figures[key] || run.seconds < figures[key].seconds) figures[key] = run;
      }
    }
    return figures;
  };
  const contenders = {
    ours: () => runBun(here("ours.ts"), { args }),
    "C with OpenMP": runC,
    ...(bench.has(NUMBA) && { Numba: () => runNumba(args) }),
  };
  const runs = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < (bench.quick ? 1 : 3); round++) {
    for (const [name, run] of Object.entries(contenders)) runs[name].push(await run());
  }
  const { ours, ...peers } = runs;
  for (const [key, [name, atMost]] of Object.entries(ROWS)) {
    const msOf = (all, figure = "seconds") => 1000 * median(all.map((run) => run[key][figure]));
    for (const [peer, theirs] of Object.entries(peers)) {
      checkEqual(name, ours[0][key].checksum, theirs[0][key].checksum, { tolerance: 1e-9 });
      const isScalar = key === "blackScholes" && theirs[0][key].svml === false;
      bench.row({
        name,
        unit: "ms",
        ours: msOf(ours),
        first: msOf(ours, "first"),
        peer: { name: peer, value: msOf(theirs), first: msOf(theirs, "first") },
        target: { atMost: peer === "Numba" ? 1 : atMost },
        note: isScalar ? "Our `exp` and `log` are vectorised; Numba's are not, without Intel's SVML" : undefined,
      });
    }
  }
}

async function firstCall(bench: Bench) {
  const times = { cold: [], warm: [] };
  for (let round = 0; round < (bench.quick ? 1 : 3); round++) {
    using cache = scratch();
    for (const list of Object.values(times)) {
      const { seconds, results } = await runBun(here("first-call.ts"), { env: { PARAGANG_CACHE: cache.path } });
      checkEqual("the price", ...results, { tolerance: 1e-14 });
      list.push(1000 * seconds);
    }
  }
  bench.row({ name: "First call, cold cache", unit: "ms", ours: median(times.cold), target: { atMost: 500 } });
  bench.row({ name: "First call, warm cache", unit: "ms", ours: median(times.warm), target: { atMost: 30 } });
}

async function product(bench: Bench) {
  const blas = findBlas();
  if (!bench.has({ name: "OpenBLAS", install: "apt install libopenblas0", isPresent: () => blas.found })) return;
  const run = (env) => () => runBun(here("product.ts"), { args: [bench.quick ? 256 : 1536], env });
  const contenders = {
    ours: run({ PARAGANG_KERNEL: "compiled" }),
    "OpenBLAS as it loads here": run({ PARAGANG_KERNEL: "blas" }),
    ...(process.arch === "x64" && {
      "OpenBLAS as Prescott": run({ PARAGANG_KERNEL: "blas", OPENBLAS_CORETYPE: "Prescott" }),
    }),
  };
  const { ours, ...peers } = await takeTurns(1, contenders, ({ seconds }) => seconds);
  for (const [name, { seconds, checksum }] of Object.entries(peers)) {
    checkEqual(name, ours.checksum, checksum, { tolerance: 1e-11 });
    const outdated =
      blas.outdated && `OpenBLAS takes this processor for "${blas.outdated}", and so uses narrower vectors than we do`;
    const note = name.includes("here")
      ? outdated
      : "Not its best: what it falls back to on a processor that it does not know";
    bench.row({
      name: "`multiply` with the compiled kernel",
      unit: "ms",
      ours: 1000 * ours.seconds,
      peer: { name, value: 1000 * seconds },
      note,
    });
  }
}

export default defineSuite({
  title: "Kernels",
  method: `Maps of 4 million doubles into an existing array, and \`zipFold\` of two arrays of 2²⁰ doubles (which fit the last
cache) and of 32 million, on 2 locations. A map's time includes a barrier, and the dot product in cache mostly waits for its messages.
The C has the same arithmetic on 2 OpenMP threads, with \`-O3 -march=native\`, the better of two vector widths, and \`-ffast-math\`
beside \`fastMath\`. Numba has \`parallel=True\` on 2 threads, and \`fastmath=True\` likewise. Sums of the results must agree to 9 digits.

A figure is the median of 3 processes that take turns, each the median of 11 calls (in cache: 1,100) after 0.5 s of calls.
In a first call, we and Numba load the compiled code from a cache on disk. The rows on that cache are timed from before \`kernel\`
until both locations have mapped 1,000 elements. The product is of order 1536, the median of 3 calls after 1.`,
  async prepare(bench) {
    if (bench.has(C_COMPILER)) await buildPeers();
    if (!bench.quick && bench.has(NUMBA)) await runNumba([8, 8, 1, 0]);
  },
  async run(bench) {
    if (!bench.has(C_COMPILER)) return;
    await bench.case("maps and folds", () => mapsAndFolds(bench));
    await bench.case("first call", () => firstCall(bench));
    await bench.case("matrix product", () => product(bench));
  },
});
