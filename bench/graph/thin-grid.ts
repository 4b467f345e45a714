// Arguments: the rows of a grid of four columns, and the values of k.
import { spmd } from "paragang";
import { Graph } from "paragang/graph";
import { timeMedian } from "../harness/timing";
import { depthFigures } from "./figures";
import { userBfs } from "./user-bfs";

const [rows, ...levels] = process.argv.slice(2).map(Number);

const report = await spmd(async (gang) => {
  const graph = await Graph.grid(gang, rows, 4);
  const runs = [];
  for (const k of levels) {
    const { seconds, result } = await timeMedian(() => userBfs(graph, 0, { k }), {
      repeats: 3,
      before: () => gang.barrier(),
    });
    const figures = await gang.allReduce(depthFigures(result.local), (a, b) => a + b);
    runs.push({ seconds, supersteps: result.supersteps, figures: [...figures] });
  }
  return runs;
});
console.log(JSON.stringify(report));
