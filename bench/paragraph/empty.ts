import { spmd } from "paragang";
import { constant, runParagraph } from "paragang/paragraph";
import { timeMedian } from "../harness/timing";

const tasks = Number(process.argv[2]);

const report = await spmd(async (gang) => {
  const echo = gang.define((x: number) => x);
  async function run() {
    const results = await runParagraph<number>(gang, async (graph) => {
      for (let id = 0; id < tasks && gang.rank === 0; id++) {
        graph.add(id, echo, { inputs: [constant(id)], location: id % gang.size, successors: 0, result: true });
        if (id % 256 === 0) await graph.drain();
      }
    });
    return results.values().reduce((a, b) => a + b);
  }
  const { seconds, result } = await timeMedian(run, { warmups: 2, before: () => gang.barrier() });
  return { secondsPerTask: seconds / tasks, sum: result };
});
console.log(JSON.stringify(report));
