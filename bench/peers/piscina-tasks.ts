// Piscina's side of the task graph suite. It has no edges, so the main thread passes each row of the stencil on.
import Piscina from "piscina";
import { timeMedian } from "../harness/timing";
import { secondsPerIteration, stencilTask } from "../paragraph/workload";

export const echo = (x: number) => x;
export const cell = (args: Parameters<typeof stencilTask>) => stencilTask(...args);

async function empty(pool: Piscina, tasks: number) {
  async function run() {
    const values = await Promise.all(Array.from({ length: tasks }, (_, id) => pool.run(id, { name: "echo" })));
    return values.reduce((a, b) => a + b);
  }
  const { seconds, result } = await timeMedian(run, { repeats: 3 });
  return { secondsPerTask: seconds / tasks, sum: result };
}

async function stencil(pool: Piscina, steps: number) {
  async function run(iterations: number) {
    let row: number[] = [];
    for (let step = 0; step < steps; step++) {
      row = await Promise.all([0, 1].map((column) => pool.run([iterations, column, ...row], { name: "cell" })));
    }
    return row;
  }
  const rate = secondsPerIteration();
  await run(1000);
  const runs = [];
  for (const microseconds of [2048, 1024, 512, 256, 128, 64, 32]) {
    const iterations = Math.round(microseconds / 1e6 / rate);
    const { seconds, result } = await timeMedian(() => run(iterations), { repeats: 3, warmups: 0 });
    runs.push({ steps, taskSeconds: iterations * rate, seconds, row: result });
  }
  return runs;
}

if (!Piscina.isWorkerThread) {
  const pool = new Piscina({ filename: import.meta.path, minThreads: 2, maxThreads: 2, recordTiming: false });
  const measure = process.argv[2] === "empty" ? empty : stencil;
  console.log(JSON.stringify(await measure(pool, Number(process.argv[3]))));
  await pool.destroy();
}
