// Arguments: the scale, the sources with commas between them, and the jobs to time.
import { spmd } from "paragang";
import { bfs, connectedComponents, Graph, pageRank } from "paragang/graph";
import { timeMedian } from "../harness/timing";
import { DAMPING, depthFigures, ITERATIONS, labelFigures, overSources, rankFigures } from "./figures";
import { userBfs } from "./user-bfs";

const [scale, sourceList, ...names] = process.argv.slice(2);
const sources = sourceList.split(",").map(Number);

const report = await spmd(async (gang) => {
  const graph = await Graph.kronecker(gang, Number(scale));
  const ids = graph.localIds;
  const time = async (body, describe, repeats = 5) => {
    const { seconds, result } = await timeMedian(body, { repeats, before: () => gang.barrier() });
    const figures = await gang.allReduce(
      describe(result.local, (vertex) => ids[vertex]),
      (a, b) => a + b,
    );
    const best = result.local.reduce((most, value, vertex, all) => (value > all[most] ? vertex : most), 0);
    const [, top] = await gang.allReduce([result.local[best], ids[best]], (a, b) => (b[0] > a[0] ? b : a));
    return { seconds, figures: [...figures], top };
  };
  const search = (body, repeats) => overSources(sources, (source) => time(() => body(source), depthFigures, repeats));
  const jobs = {
    bfs: () => search((source) => bfs(graph, source)),
    components: () => time(() => connectedComponents(graph), labelFigures, 9),
    ranks: () => time(() => pageRank(graph, { iterations: ITERATIONS, damping: DAMPING }), rankFigures, 3),
    roughRanks: () => time(() => pageRank(graph, { tolerance: 1e-4 }), rankFigures, 3),
    convergedRanks: () => time(() => pageRank(graph, { tolerance: 1e-10 }), rankFigures, 1),
    user: () => search((source) => userBfs(graph, source), 3),
    userCombined: () => search((source) => userBfs(graph, source, { combine: (a, b) => Math.min(a, b) }), 3),
  };
  const results = {};
  for (const name of names) results[name] = await jobs[name]();
  return results;
});
console.log(JSON.stringify(report));
