import { spmd } from "paragang";
import { runFarm, runParagraph } from "paragang/paragraph";

const report = await spmd(async (gang) => {
  const seeds = gang.rank === 0 ? [0, 1, 2, 3, 4, 5, 6, 7, 8, 9] : [];
  const nap = (n) => Bun.sleep(n).then(() => n);
  const slept = await runFarm(gang, seeds, nap, { combine: (a, b) => a + b, initial: 0, concurrency: 1 });

  const results = await runParagraph(gang, async (graph) => {
    graph.add(gang.rank, (values) => values.length, { inputs: ["large"], result: true });
    await gang.barrier();
    if (gang.rank === 0) graph.add("large", () => new Float64Array(2e6), { successors: gang.size });
  });

  const failing = runParagraph(gang, (graph) => gang.rank === 1 && graph.add("bad", () => JSON.parse("{")));
  return { slept, lengths: [...results.values()], failed: await failing.catch((error) => error.taskId) };
});
console.log(JSON.stringify(report));
