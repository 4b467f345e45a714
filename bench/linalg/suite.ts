import { findBlas } from "../../src/kernels/dense/select";
import {
  type Bench,
  canLink,
  checkEqual,
  compileC,
  defineSuite,
  npmPeer,
  OPEN_MPI,
  type Peer,
  runBun,
  runJson,
  runMpi,
  takeTurns,
} from "../harness";

const SCALAPACK: Peer = {
  name: "ScaLAPACK",
  install: "apt install libscalapack-openmpi-dev libopenblas-dev",
  isPresent: () => findBlas().found && canLink("openblas") && canLink("scalapack-openmpi"),
};
const ML_MATRIX = npmPeer("ml-matrix");

/** Warm-up calls and timed calls in one process, and our block size. */
const OPERATIONS = {
  multiply: { title: "Multiply", calls: [1, 3], block: 128 },
  cholesky: { title: "Cholesky", calls: [12, 9], block: 64 },
};
type Operation = keyof typeof OPERATIONS;

const TOLERANCE = { tolerance: 1e-11 };
const secondsOf = (run) => run.seconds;
const orderOf = (bench: Bench) => (bench.quick ? 300 : 2048);

/** OpenBLAS is linked first, so that ScaLAPACK calls it whichever BLAS the system prefers. */
const buildPeer = () =>
  compileC(`${import.meta.dir}/scalapack.c`, { mpi: "openmpi", flags: ["-lopenblas", "-lscalapack-openmpi"] });

function runOurs(
  bench: Bench,
  operation: Operation,
  kernel: string,
  { block = OPERATIONS[operation].block, call = operation as string } = {},
) {
  const calls = kernel === "wasm" && operation === "cholesky" ? [3, 3] : OPERATIONS[operation].calls;
  return runBun(`${import.meta.dir}/dense.ts`, {
    args: [call, orderOf(bench), ...(bench.quick ? [1, 1] : calls), block],
    env: { PARAGANG_KERNEL: kernel },
  });
}

/** Tries ScaLAPACK on both grids and three block sizes, and returns a function that runs it on the fastest. */
async function tunedPeer(bench: Bench, operation: Operation) {
  const binary = await buildPeer();
  const run = (calls: number[], setting: number[]) =>
    runMpi(binary, { args: [operation, orderOf(bench), ...calls, ...setting], env: { OPENBLAS_NUM_THREADS: "1" } });
  let best = { seconds: Infinity, setting: [1, 2, 64] };
  const settings = [64, 128, 256].flatMap((block) => [
    [1, 2, block],
    [2, 1, block],
  ]);
  for (const setting of bench.quick ? [] : settings) {
    const { seconds } = await run([1, operation === "multiply" ? 1 : 3], setting);
    if (seconds < best.seconds) best = { seconds, setting };
  }
  const [rows, cols, block] = best.setting;
  return {
    run: () => run(OPERATIONS[operation].calls, best.setting),
    note: `peer: ${rows} x ${cols} grid, blocks of ${block}`,
  };
}

async function besideScalapack(bench: Bench, operation: Operation) {
  const { title } = OPERATIONS[operation];
  if (!bench.has(OPEN_MPI, SCALAPACK)) {
    const { seconds } = await runOurs(bench, operation, "wasm");
    return bench.row({ name: `${title}, WebAssembly`, unit: "s", ours: seconds });
  }
  const tuned = await tunedPeer(bench, operation);
  const contenders = {
    peer: tuned.run,
    blas: () => runOurs(bench, operation, "blas"),
    wasm: () => runOurs(bench, operation, "wasm"),
    rows: () => runOurs(bench, operation, "blas", { block: 0 }),
    ...(operation === "cholesky" && {
      inPlace: () => runOurs(bench, operation, "blas", { call: "cholesky-in-place" }),
    }),
  };
  const runs = await takeTurns(bench.quick ? 1 : 3, contenders, secondsOf);
  const peer = { name: "ScaLAPACK", value: runs.peer.seconds, first: runs.peer.first };
  checkEqual("the version and the kernels of OpenBLAS", runs.blas.blas.trim(), runs.peer.blas.trim());
  const report = (name: string, run, atMost?: number) => {
    checkEqual(name, run.checksum, runs.peer.checksum, TOLERANCE);
    const target = atMost ? { atMost } : undefined;
    bench.row({ name, unit: "s", ours: run.seconds, first: run.first, peer, target, note: tuned.note });
  };
  report(`${title}, system BLAS`, runs.blas, 1.15);
  if (runs.inPlace) report(`${title}, system BLAS, in place`, runs.inPlace, 1.15);
  report(`${title}, WebAssembly`, runs.wasm, 4);
  report(`${title}, system BLAS, from and to bands of rows`, runs.rows);
}

async function besideMlMatrix(bench: Bench, operation: Operation) {
  if (!bench.has(ML_MATRIX)) return;
  const name = `${OPERATIONS[operation].title}, WebAssembly`;
  const ours = await runOurs(bench, operation, "wasm");
  const peer = await runJson([process.execPath, `${import.meta.dir}/../peers/ml-matrix.ts`], {
    args: [operation, orderOf(bench)],
  });
  checkEqual(name, ours.checksum, peer.checksum, TOLERANCE);
  bench.row({
    name,
    unit: "s",
    ours: ours.seconds,
    first: ours.first,
    peer: { name: "ml-matrix", value: peer.seconds },
    target: { atMost: 1 / 5 },
  });
}

export default defineSuite({
  title: "Dense linear algebra",
  method: `\`multiply(a, b)\` and \`cholesky(a)\` on 2 locations at n = 2048, block-cyclic on a 2 x 1 grid with blocks of 128
and 64. The last row of each is the default distribution, bands of rows. Our times include allocating the result, and for
Cholesky the check for symmetry, except in place: \`{ out: a, checkSymmetry: false }\` does just what \`pdpotrf\` does.
ScaLAPACK's \`pdgemm\` and \`pdpotrf\` write to memory that is already there, on 2 Open MPI
ranks with one thread each, and the fastest of two grids and three block sizes. A figure is the median of
3 processes that take turns, each the median of 3 calls after 1; for Cholesky, of 9 after 12 on both sides (in WebAssembly, 3 after 3).
Both sides must report the same version of OpenBLAS, and the same kernels in it. ml-matrix runs once, on its one
thread, after a warm-up at n = 256. A weighted sum of all entries of the result must agree to 11 digits.`,
  async prepare(bench) {
    if (bench.has(OPEN_MPI, SCALAPACK)) await buildPeer();
  },
  async run(bench) {
    for (const operation of Object.keys(OPERATIONS) as Operation[]) {
      await bench.case(`${operation} beside ScaLAPACK`, () => besideScalapack(bench, operation));
      await bench.case(`${operation} beside ml-matrix`, () => besideMlMatrix(bench, operation));
    }
  },
});
