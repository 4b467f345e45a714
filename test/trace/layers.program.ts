import { spmd } from "paragang";
import { DArray } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import { bfs, Graph } from "paragang/graph";
import { runParagraph } from "paragang/paragraph";
import { CombinationGrid } from "paragang/sparse-grid";

await spmd(
  async (gang) => {
    await DArray.generate(gang, 100, (i) => i).fold((a, b) => a + b, 0);
    await runParagraph(gang, (graph) => graph.add(`piece ${gang.rank}`, () => 1));
    await Dataset.generate(gang, 100_000, (i) => `${(i * 7919) % 100_003}`)
      .sort((a, b) => (a < b ? -1 : +(a > b)))
      .size();
    await bfs(await Graph.grid(gang, 4, 4), 0);
    await new CombinationGrid(gang, ([x]) => x, { dimensions: 1 }).addRegularLevels({ maxNorm: 2 });
  },
  { memory: "1MB" },
);
