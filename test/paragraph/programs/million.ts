import { spmd } from "paragang";
import { runParagraph } from "paragang/paragraph";

const TASKS = 1_000_000;

// A chain that crosses locations at every step, with string ids and a kilobyte on each edge.
const report = await spmd(async (gang) => {
  const next = (previous = new Float64Array(128)) => previous.map((x) => x + 1);
  const results = await runParagraph(gang, async (graph) => {
    for (let step = gang.rank; step < TASKS; step += gang.size) {
      const result = step === TASKS - 1;
      const inputs = step === 0 ? [] : [`step ${step - 1}`];
      graph.add(`step ${step}`, next, { inputs, result, successors: result ? 0 : 1 });
      await graph.drain();
    }
  });
  const peaks = await gang.allGather(process.resourceUsage().maxRSS / 1024);
  return { last: results.get(`step ${TASKS - 1}`)[0], megabytes: Math.max(...peaks) };
});
console.log(JSON.stringify(report));
