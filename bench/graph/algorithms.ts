// Arguments: the kind of graph, its scale, the source of searches, and the jobs to time, in order.
import { spmd } from "paragang";
import { bfs, connectedComponents, pageRank, sssp } from "paragang/graph";
import { timeMedian } from "../harness/timing";
import { DAMPING, depthFigures, ITERATIONS, labelFigures, rankFigures } from "./figures";
import { GRAPHS } from "./graphs";
import { userBfs } from "./user-bfs";

const [kind, scale, sourceText, ...names] = process.argv.slice(2);
const source = Number(sourceText);

const report = await spmd(async (gang) => {
  const graph = await GRAPHS[kind](gang, Number(scale), { weighted: names.includes("paths") });
  const time = async (body, describe, repeats) => {
    const run = (count) => timeMedian(body, { repeats: count, warmups: 0, before: () => gang.barrier() });
    const first = await run(1);
    const { seconds, result } = await run(repeats);
    const ids = graph.localIds;
    const figures = await gang.allReduce(
      describe(result.local, (vertex) => ids[vertex]),
      (a, b) => a + b,
    );
    const best = result.local.reduce((most, value, vertex, all) => (value > all[most] ? vertex : most), 0);
    const [, top] = await gang.allReduce([result.local[best], ids[best]], (a, b) => (b[0] > a[0] ? b : a));
    return { first: first.seconds, seconds, figures: [...figures], top };
  };
  const jobs = {
    bfs: () => time(() => bfs(graph, source), depthFigures, 5),
    paths: () => time(() => sssp(graph, source), depthFigures, 3),
    components: () => time(() => connectedComponents(graph), labelFigures, 5),
    ranks: () => time(() => pageRank(graph, { iterations: ITERATIONS, damping: DAMPING }), rankFigures, 2),
    roughRanks: () => time(() => pageRank(graph, { tolerance: 1e-4 }), rankFigures, 2),
    convergedRanks: () => time(() => pageRank(graph, { tolerance: 1e-10 }), rankFigures, 1),
    user: () => time(() => userBfs(graph, source), depthFigures, 2),
    userCombined: () => time(() => userBfs(graph, source, { combine: (a, b) => Math.min(a, b) }), depthFigures, 2),
  };
  const results = {};
  for (const name of names) results[name] = await jobs[name]();
  return results;
});
console.log(JSON.stringify(report));
