import { spmd } from "paragang";
import { constant, runParagraph } from "paragang/paragraph";
import { timeMedian } from "../harness/timing";
import { burn } from "./workload";

const tasks = Number(process.argv[2]);

const report = await spmd(async (gang) => {
  const uneven = gang.define((id: number) => id + burn(4000 * (1 + ((id * 7919) % 19))));
  async function run(stealing: boolean) {
    const results = await runParagraph<number>(
      gang,
      (graph) => {
        for (let id = 0; id < tasks && gang.rank === 0; id++) {
          graph.add(id, uneven, { inputs: [constant(id)], result: true });
        }
      },
      { stealing },
    );
    return results.values().reduce((a, b) => a + b);
  }
  return { fixed: await timeMedian(() => run(false)), stealing: await timeMedian(() => run(true)) };
});
console.log(JSON.stringify(report));
