import {
  type Bench,
  checkEqual,
  defineSuite,
  fastest,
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
  /** The sizes to try for a second row, in which Piscina's user batches the items. */
  chunks?: number[];
  target?: Target;
}

const SMALL_TASKS = { depths: [1, 64], chunks: [1000, 16_000] };

const perTask = ({ seconds, first }, tasks: number) => ({
  value: (seconds / tasks) * 1e6,
  first: (first / tasks) * 1e6,
});

/** Rows of microseconds for each task, beside Piscina on both runtimes. */
async function compare(bench: Bench, comparison: Comparison) {
  const { id, name, count, peerCount = count, runs = 1, depths, chunks, target } = comparison;
  const scaled = (tasks: number) => (bench.quick ? tasks / 50 : tasks);
  const ours = () => runBun(here("host.ts"), { args: [id, scaled(count), bench.quick ? 1 : 5] });
  const { own } = await takeTurns(bench.quick ? 1 : runs, { own: ours }, ({ seconds }) => seconds);
  const { value, first } = perTask(own, scaled(count));
  const row = { name, unit: "µs", ours: value, first };
  const runtimes = bench.has(npmPeer("piscina"))
    ? { Bun: process.execPath, ...(bench.has(NODE) && { Node: "node" }) }
    : {};
  if (Object.keys(runtimes).length === 0) bench.row(row);

  async function piscina(command: string, tasks: number, settings: number[][]) {
    const best = await fastest(bench.quick ? settings.slice(-1) : settings, async (setting) => {
      const args = [id, scaled(tasks), bench.quick ? 1 : 3, ...setting];
      const run = await runJson([command, here("../peers/piscina-pool.mjs")], { args });
      checkEqual(name, own.check, run.check);
      return run;
    });
    return perTask(best, scaled(tasks));
  }
  for (const [runtime, command] of Object.entries<string>(runtimes)) {
    const singly = await piscina(
      command,
      peerCount,
      depths.map((depth) => [depth]),
    );
    const note = chunks && "Ours are batched; Piscina sends each alone";
    bench.row({ ...row, peer: { name: `Piscina on ${runtime}`, ...singly }, target, note });
    if (!chunks) continue;
    const inChunks = await piscina(
      command,
      count,
      chunks.map((chunk) => [2, chunk]),
    );
    bench.row({ ...row, peer: { name: `Piscina on ${runtime}, in chunks made by hand`, ...inChunks } });
  }
  return { row, check: own.check, count: scaled(count) };
}

async function measureTiny(bench: Bench) {
  const tiny = { id: "tiny", name: "A task in a map of a million numbers", count: 1e6, peerCount: 10_000 };
  const { row, check, count } = await compare(bench, { ...tiny, ...SMALL_TASKS, target: { atMost: 1 / 30 } });
  if (!bench.has(pythonPeer("multiprocessing", "python3"))) return;
  const python = await runPython(here("pool.py"), { args: [count, bench.quick ? 1 : 5] });
  checkEqual(row.name, check, python.check);
  const peer = { name: "Python's multiprocessing.Pool", ...perTask(python, count) };
  bench.row({ ...row, peer, target: { atMost: 1 }, note: `Chunks of ${python.chunk}` });
}

async function measureUneven(bench: Bench) {
  const count = bench.quick ? 10 : 150;
  const { seconds, check } = await runBun(here("host.ts"), { args: ["uneven", count, 0] });
  const total = durations(count).reduce((sum, each) => sum + each);
  checkEqual("the tasks' milliseconds", check, total);
  const peer = { name: "half the sum of the tasks", value: total / 2000 };
  bench.row({ name: "A map of uneven tasks, 1 to 50 ms", unit: "s", ours: seconds, peer, target: { atMost: 1.05 } });
}

export default defineSuite({
  title: "Tasks",
  method: `
Two locations, two Piscina threads or two Python processes. Times are for each task: the median of 5 repeats, or of 3 for
Piscina; our single calls are the median of 3 such runs. The "first call" is the mean of a started pool's first map, or first series of calls.
Piscina's map is \`Promise.all\` over \`run\`, of at most 10,000 items, with the better of 1 and 64 (for arrays, 2) as
\`concurrentTasksPerWorker\`. In chunks it maps as many as we do, with the better of two sizes, and Python gets the best of five.
Each 1 MB array is copied to its task. Ours is copied back, and Piscina's is moved back, as threads can do and processes cannot.
The 150 uneven tasks each spin until the clock says that their time is up, and are run once.`,

  async run(bench) {
    await bench.case("tiny", () => measureTiny(bench));
    const records = { id: "records", name: "A task in a map of small objects", count: 200_000, peerCount: 10_000 };
    await bench.case("records", () => compare(bench, { ...records, ...SMALL_TASKS }));
    const calls = { id: "calls", name: "A single awaited call", count: 50_000, peerCount: 5000, runs: 3 };
    await bench.case("calls", () => compare(bench, { ...calls, depths: [1], target: { atMost: 1 / 8 } }));
    await bench.case("uneven", () => measureUneven(bench));
    const arrays = { id: "arrays", name: "A task in a map of 1 MB typed arrays", count: 100 };
    await bench.case("arrays", () => compare(bench, { ...arrays, depths: [1, 2], target: { atMost: 1 } }));
  },
});
