import { spmd } from "paragang";
import { timeMedian } from "../harness/timing";
import { runStencil } from "./stencil-graph";
import { secondsPerIteration } from "./workload";

const steps = Number(process.argv[2]);

const runs = await spmd(async (gang) => {
  const rate = await gang.allReduce(secondsPerIteration(), (a, b) => Math.min(a, b));
  // The JIT compiles on threads of its own, which take cores from the locations until it is done.
  for (let round = 0; round < 40; round++) await runStencil(gang, steps, 10);
  const measured = [];
  for (const microseconds of [32, 12, 8, 6, 5, 4, 3, 2]) {
    const iterations = Math.round(microseconds / 1e6 / rate);
    const { seconds, result } = await timeMedian(() => runStencil(gang, steps, iterations), { warmups: 0 });
    measured.push({ steps, taskSeconds: iterations * rate, seconds, row: result });
  }
  return measured;
});
console.log(JSON.stringify(runs));
