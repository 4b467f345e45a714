import { availableParallelism } from "node:os";
import {
  type Bench,
  checkEqual,
  defineSuite,
  NODE,
  npmPeer,
  OPEN_MPI,
  PYTHON,
  pythonPeer,
  runBun,
  runJson,
  runMpi,
  runPython,
  runText,
  takeTurns,
  underMpi,
} from "../harness";
import { measureBusyMachine } from "./busy";
import { buildPeer, compare, PATTERNS_PROGRAM, rivalsInC } from "./compare";

const MPI4PY = pythonPeer("mpi4py", "python3-mpi4py");
const here = (file: string) => `${import.meta.dir}/${file}`;
const ours = (pattern: string) => (count: number) => runBun(PATTERNS_PROGRAM, { args: [pattern, count] });

const AGAINST_C = [
  { pattern: "round-trip", name: "Round trip of a number", unit: "µs", count: 50_000, target: { atMost: 2.5 } },
  { pattern: "all-reduce", name: "allReduce of a number", unit: "µs", count: 50_000, target: { atMost: 1.8 } },
  {
    pattern: "one-way",
    name: "One-way calls with two numbers",
    unit: "M/s",
    count: 500_000,
    target: { atMost: 1 },
  },
  {
    pattern: "bandwidth",
    name: "4 MiB arrays, received `into`",
    unit: "GB/s",
    count: 200,
    target: { atMost: 1 / 0.7 },
  },
  {
    pattern: "bandwidth-fresh",
    name: "4 MiB arrays, each newly allocated",
    unit: "GB/s",
    count: 50,
    target: { atMost: 1 / 0.7 },
  },
];

async function measureAgainstC(bench: Bench, { pattern, target, ...row }) {
  const inC = (name: string) => async (count: number) => runMpi(await buildPeer("openmpi"), { args: [name, count] });
  const peers = bench.has(OPEN_MPI) ? rivalsInC("Open MPI in C", pattern, target, inC) : [];
  await compare(bench, { ...row, ours: ours(pattern), peers });
}

async function measureCalls(bench: Bench) {
  const count = 20_000;
  const runs = [(count: number) => runPython(here("peer.py"), { ranks: 2, args: [count] })];
  const peers = bench.has(OPEN_MPI, MPI4PY)
    ? [{ name: "mpi4py object round trip", runs, target: { atMost: 0.6 } }]
    : [];
  const row = { name: "Awaited remote call", unit: "µs" } as const;
  await compare(bench, { ...row, count, ours: ours("call"), peers });
  if (!bench.has(npmPeer("piscina"))) return;

  // Piscina's calls are too slow to make as many, so the times are compared per call.
  const perCall = async (calls: number, run) => {
    const { seconds, first, check } = await run(calls);
    checkEqual("the last reply", check, calls + 0.5);
    return { value: (seconds / calls) * 1e6, first: (first / calls) * 1e6 };
  };
  const { value, first } = await perCall(bench.quick ? 200 : count, ours("call"));
  for (const [runtime, command] of [["Bun", process.execPath], ...(bench.has(NODE) ? [["Node", "node"]] : [])]) {
    const run = (calls: number) => runJson([command, here("../peers/piscina-call.mjs")], { args: [calls] });
    const peer = { name: `Piscina on ${runtime}`, ...(await perCall(bench.quick ? 200 : 2000, run)) };
    bench.row({ ...row, ours: value, first, peer, target: { atMost: 1 / 30 } });
  }
}

async function measureKernel(bench: Bench, kernel: string, target?) {
  const problem = bench.quick ? "S" : "A";
  const on = (locations: number) => async () => {
    const outcome = await runBun(here("nas.ts"), { locations, args: [kernel, problem] });
    checkEqual(`${kernel}'s verification`, outcome.verified, true);
    return outcome.seconds;
  };
  const { one, two } = await takeTurns(bench.quick ? 1 : 3, { one: on(1), two: on(2) }, (seconds) => seconds);
  const name = `NAS ${kernel.toUpperCase()} class ${problem}`;
  bench.row({ name, unit: "s", ours: two, peer: { name: "one location", value: one }, target });
}

async function measureStart(bench: Bench) {
  const contenders = {
    ours: () => runText([process.execPath, here("empty.ts")], { env: { PARAGANG_LOCATIONS: "2" } }),
  };
  if (bench.has(OPEN_MPI, MPI4PY)) contenders.peer = () => runText(underMpi([PYTHON, "-c", "import mpi4py.MPI"], 2));
  const { ours, peer } = await takeTurns(bench.quick ? 1 : 7, contenders, (run) => run.seconds);
  const against = peer && { peer: { name: "mpi4py", value: peer.seconds * 1000 }, target: { atMost: 1 } };
  bench.row({ name: "Start to exit of an empty job", unit: "ms", ours: ours.seconds * 1000, ...against });
}

async function measureIdle(bench: Bench) {
  const { coreShare, residentBytes } = await runBun(here("idle.ts"), { args: [bench.quick ? 0.1 : 2] });
  bench.row({ name: "Idle location: processor", unit: "% of a core", ours: coreShare * 100, target: { atMost: 2 } });
  bench.row({ name: "Idle location: resident memory", unit: "MB", ours: residentBytes / 1e6, target: { atMost: 60 } });
}

async function measureCrowd(bench: Bench) {
  const locations = bench.quick ? 4 : 16;
  const { seconds } = await runBun(here("barriers.ts"), { locations, args: [1000] });
  const name = `1,000 barriers of ${locations} locations on ${availableParallelism()} cores`;
  bench.row({ name, unit: "s", ours: seconds, target: { atMost: 10 } });
}

async function measureCodec(bench: Bench) {
  if (!bench.has(npmPeer("cbor-x"))) return;
  const figures = await runBun(here("../peers/codec.ts"), { args: [bench.quick ? 0.05 : 1] });
  for (const [shape, { ours, cbor, checked }] of Object.entries(figures)) {
    const peer = { name: "cbor-x", value: cbor * 1e6 };
    const note = `${(ours / checked).toFixed(2)} x against checked cbor-x`;
    bench.row({ name: `Encode and decode ${shape}`, unit: "µs", ours: ours * 1e6, peer, note });
  }
}

export default defineSuite({
  title: "Messaging on one host",
  method: `
Two locations over shared memory, through the public API, beside two MPI ranks; neither side is pinned to cores.
A run gives the median of 5 repeats after a first one, whose mean is the "first call". Both sides take turns for 3 runs and the median run counts
(Piscina, the codecs, the idle job and the barriers have one run). Each pattern ends in a value that both sides must agree on.
Where C sends each call alone, it gets the better of blocking sends and windows of 64 non-blocking ones.
C receives every large array into one buffer, as \`recv(rank, { into })\` does. The NAS kernels verify against the published values.
Arrays that are newly allocated pay for a garbage collection every few arrays, and for new pages.
The busy processes are endless shell loops; allReduce beside them has one run.
The codec rows run in one process, with cbor-x in its fast record mode. "Checked" cbor-x also keeps cycles,
and first walks the value for what it would lose, as our codec does.`,

  async prepare(bench) {
    if (bench.has(OPEN_MPI)) await buildPeer("openmpi");
  },

  async run(bench) {
    for (const row of AGAINST_C) await bench.case(row.pattern, () => measureAgainstC(bench, row));
    await bench.case("call", () => measureCalls(bench));
    await bench.case("nas-ep", () => measureKernel(bench, "ep", { atMost: 1 / 1.8 }));
    await bench.case("nas-is", () => measureKernel(bench, "is"));
    await bench.case("start", () => measureStart(bench));
    await bench.case("idle", () => measureIdle(bench));
    await bench.case("barriers", () => measureCrowd(bench));
    await bench.case("busy", () => measureBusyMachine(bench));
    await bench.case("codec", () => measureCodec(bench));
  },
});
