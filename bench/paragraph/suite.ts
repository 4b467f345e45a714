import { type Bench, checkEqual, defineSuite, median, npmPeer, pythonPeer, runBun, runPython } from "../harness";
import { minimumEffectiveGranularity, STENCIL_WIDTH, type StencilRun, stencilAnswer } from "./workload";

const DASK = pythonPeer("distributed", "python3-distributed");
const PISCINA = npmPeer("piscina");

const ours = (name: string, size: number) => runBun(`${import.meta.dir}/${name}.ts`, { locations: 2, args: [size] });
const dask = (...args: (string | number)[]) => runPython(`${import.meta.dir}/dask_peer.py`, { args });
const piscina = (...args: (string | number)[]) => runBun(`${import.meta.dir}/../peers/piscina-tasks.ts`, { args });

async function emptyTasks(bench: Bench) {
  async function cost(run: (name: string, tasks: number) => ReturnType<typeof runBun>, fullSize: number) {
    const tasks = bench.quick ? fullSize / 50 : fullSize;
    const { secondsPerTask, sum } = await run("empty", tasks);
    checkEqual("sum of the results", sum, (tasks * (tasks - 1)) / 2);
    return secondsPerTask * 1e6;
  }
  const row = { name: "Cost of an empty task", unit: "µs", ours: await cost(ours, 100_000) };
  if (!bench.has(DASK)) bench.row(row);
  else bench.row({ ...row, peer: { name: "Dask", value: await cost(dask, 2000) }, target: { atMost: 1 / 200 } });
  if (bench.has(PISCINA)) bench.row({ ...row, peer: { name: "Piscina", value: await cost(piscina, 5000) } });
}

function checked(runs: StencilRun[]): StencilRun[] {
  for (const { row, steps } of runs) checkEqual("the stencil's last row", row, stencilAnswer(steps));
  return runs;
}

const granularity = (runs: StencilRun[]) => minimumEffectiveGranularity(checked(runs)) * 1e6;

async function stencil(bench: Bench) {
  if (bench.quick) {
    // So short a run may reach 50% at no size, and a quick run must not fail for being slow.
    const { seconds, steps } = checked(await ours("stencil", 50)).at(-1);
    return bench.row({ name: "A row of the stencil", unit: "µs", ours: (seconds / steps) * 1e6 });
  }
  const figures = [];
  for (let round = 0; round < 3; round++) figures.push(granularity(await ours("stencil", 5000)));
  const note = `from ${Math.min(...figures).toFixed(1)} to ${Math.max(...figures).toFixed(1)} µs`;
  const row = { name: "Smallest task at 50% efficiency (METG)", unit: "µs", ours: median(figures) };
  bench.row({ ...row, target: { atMost: 5 }, note });
  if (bench.has(DASK)) bench.row({ ...row, peer: { name: "Dask", value: granularity(await dask("stencil", 25)) } });
  if (bench.has(PISCINA)) {
    bench.row({ ...row, peer: { name: "Piscina", value: granularity(await piscina("stencil", 100)) } });
  }
}

async function memory(bench: Bench) {
  async function peak(tasks: number) {
    const { row, megabytes } = await ours("memory", tasks);
    checkEqual("the stencil's last row", row, stencilAnswer(tasks / STENCIL_WIDTH));
    return megabytes;
  }
  if (bench.quick)
    return bench.row({ name: "Peak memory of a location, 50,000 tasks", unit: "MB", ours: await peak(5e4) });
  const million = await peak(1e6);
  bench.row({ name: "Peak memory of a location, 1 million tasks", unit: "MB", ours: million });
  const peer = { name: "1 million tasks", value: million };
  const name = "Peak memory of a location, 4 million tasks";
  bench.row({ name, unit: "MB", ours: await peak(4e6), peer, target: { atMost: 1.25 } });
}

async function stealing(bench: Bench) {
  const { fixed, stealing: stolen, dealt } = await ours("stealing", bench.quick ? 400 : 2000);
  checkEqual("sum of the results", [stolen.sum, dealt.sum], [fixed.sum, fixed.sum]);
  const row = { name: "Stealing, all tasks start on one location", unit: "ms", ours: stolen.seconds * 1000 };
  bench.row({ ...row, peer: { name: "no stealing", value: fixed.seconds * 1000 }, target: { atMost: 1 / 1.7 } });
  bench.row({ ...row, peer: { name: "placed evenly beforehand", value: dealt.seconds * 1000 } });
}

async function skeletons(bench: Bench) {
  for (const { name, direct, skeleton } of await ours("skeletons", bench.quick ? 1e5 : 1e7)) {
    checkEqual(name, skeleton.checksum, direct.checksum, { tolerance: 1e-12 });
    bench.row({
      name: `Skeleton: ${name}`,
      unit: "ms",
      ours: skeleton.seconds * 1000,
      peer: { name: "DArray", value: direct.seconds * 1000 },
      target: { atMost: 1.2 },
    });
  }
}

export default defineSuite({
  title: "Task graphs and skeletons",
  method: `Two locations, two Dask worker processes or two Piscina threads. Times include building the graph, and every
result is checked against a plain loop or the other side. Figures are for warm code: while the JIT compiles, during
roughly a process's first 100,000 tasks, its threads take cores from the locations and tasks cost several times more.

- **Empty tasks** return their argument. One process submits them all, both run them, and the results are collected:
  100,000 for paragang (median of 5), 2,000 for Dask and 5,000 for Piscina (median of 3). Our messages are aggregated; Piscina's are not.
- **METG** is Task Bench's measure on a stencil two columns wide, where each task reads both tasks of the row before.
  Tasks shrink until the arithmetic is half of the wall time; the figure is wall time x cores / tasks at that point.
  Every row waits for the slower location, so the figure is very sensitive to other load on the host.
  5,000 rows for paragang (median of 5, in each of 3 jobs), 100 for Piscina (median of 3), 25 for Dask (one run).
- **Memory** is the peak resident size on the same stencil with empty tasks, added as the run goes.
- **Stealing** runs 2,000 tasks of uneven length (1 to 19 units) that rank 0 adds, in turn with the option on, with it off,
  and with the tasks dealt to both ranks; median of 9.
- **Skeletons** run on 10 million doubles, in turn with the container's own call (\`zipFold\` for the last), after 200 runs of both on a small array;
  median of 15.`,
  async run(bench) {
    await bench.case("empty tasks", () => emptyTasks(bench));
    await bench.case("stencil", () => stencil(bench));
    await bench.case("memory", () => memory(bench));
    await bench.case("stealing", () => stealing(bench));
    await bench.case("skeletons", () => skeletons(bench));
  },
});
