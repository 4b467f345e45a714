import {
  type Bench,
  checkEqual,
  defineSuite,
  NODE,
  npmPeer,
  pythonPeer,
  runBun,
  runJson,
  runPython,
  type Target,
  takeTurns,
} from "../harness";
import { durations } from "./cases.mjs";

const here = (file: string) => `${import.meta.dir}/${file}`;

interface Comparison {
  /** The case in cases.mjs. */
  id: string;
  name: string;
  count: number;
  /** Piscina gets fewer tasks where it would take minutes. */
  peerCount?: number;
  /** How many pools of ours are timed, where the system's placing of the processes matters. */
  runs?: number;
  /** The values of Piscina's `concurrentTasksPerWorker` to try. */
  depths: number[];
  target?: Target;
}

/** Rows of microseconds for each task, beside Piscina on both runtimes. */
async function compare(bench: Bench, { id, name, count, peerCount = count, runs = 1, depths, target }: Comparison) {
  const scaled = (tasks: number) => (bench.quick ? tasks / 10 : tasks);
  const ours = () => runBun(here("host.ts"), { args: [id, scaled(count), bench.quick ? 1 : 5] });
  const { own } = await takeTurns(bench.quick ? 1 : runs, { own: ours }, ({ seconds }) => seconds);
  const row = { name, unit: "µs", ours: (own.seconds / scaled(count)) * 1e6 };
  const runtimes = bench.has(npmPeer("piscina"))
    ? { Bun: process.execPath, ...(bench.has(NODE) && { Node: "node" }) }
    : {};
  if (Object.keys(runtimes).length === 0) bench.row(row);
  for (const [runtime, command] of Object.entries<string>(runtimes)) {
    let best = Number.POSITIVE_INFINITY;
    for (const depth of depths) {
      const args = [id, scaled(peerCount), bench.quick ? 1 : 3, depth];
      const { seconds, check } = await runJson([command, here("../peers/piscina-pool.mjs")], { args });
      checkEqual(name, own.check, check);
      best = Math.min(best, seconds);
    }
    bench.row({ ...row, peer: { name: `Piscina on ${runtime}`, value: (best / scaled(peerCount)) * 1e6 }, target });
  }
  return { row, check: own.check, count: scaled(count) };
}

async function measureTiny(bench: Bench) {
  const tiny = { id: "tiny", name: "A task in a map of a million numbers", count: 1e6, peerCount: 10_000 };
  const { row, check, count } = await compare(bench, { ...tiny, depths: [1, 64], target: { atMost: 1 / 30 } });
  if (!bench.has(pythonPeer("multiprocessing", "python3"))) return;
  const python = await runPython(here("pool.py"), { args: [count, bench.quick ? 1 : 5] });
  checkEqual(row.name, check, python.check);
  const peer = { name: "Python's multiprocessing.Pool", value: (python.seconds / count) * 1e6 };
  bench.row({ ...row, peer, target: { atMost: 1 }, note: `Chunks of ${python.chunk}` });
}

async function measureUneven(bench: Bench) {
  const count = bench.quick ? 20 : 150;
  const { seconds, check } = await runBun(here("host.ts"), { args: ["uneven", count, 1] });
  const total = durations(count).reduce((sum, each) => sum + each);
  checkEqual("the tasks' milliseconds", check, total);
  const peer = { name: "half the sum of the tasks", value: total / 2000 };
  bench.row({ name: "A map of uneven tasks, 1 to 50 ms", unit: "s", ours: seconds, peer, target: { atMost: 1.05 } });
}

export default defineSuite({
  title: "Tasks",
  method: `
Two locations, two Piscina threads or two Python processes, all warm. Times are for each task: the median of 5 repeats, or of 3
for Piscina; our calls are the median of 3 such runs. Piscina's map is \`Promise.all\` over \`run\`, of 10,000 items where ours has more, with the better of 1 and 64
(for arrays, 2) as \`concurrentTasksPerWorker\`. Python gets the best of five chunk sizes. Each 1 MB array is copied to its task and
back. The 150 uneven tasks each spin until the clock says that their time is up, and are run once.
A new pool's first map or first 20,000 calls are several times slower than these figures, while the engine compiles on the same two cores.`,

  async run(bench) {
    await bench.case("tiny", () => measureTiny(bench));
    const records = { id: "records", name: "A task in a map of small objects", count: 200_000, peerCount: 10_000 };
    await bench.case("records", () => compare(bench, { ...records, depths: [1, 64] }));
    const calls = { id: "calls", name: "A single awaited call", count: 50_000, peerCount: 5000, runs: 3 };
    await bench.case("calls", () => compare(bench, { ...calls, depths: [1], target: { atMost: 1 / 8 } }));
    await bench.case("uneven", () => measureUneven(bench));
    const arrays = { id: "arrays", name: "A task in a map of 1 MB typed arrays", count: 100 };
    await bench.case("arrays", () => compare(bench, { ...arrays, depths: [1, 2], target: { atMost: 1 } }));
  },
});
