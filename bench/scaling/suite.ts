import { DArray, DMap } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import { Graph, pageRank } from "paragang/graph";
import { norm } from "paragang/linalg";
import { runFarm, runParagraph } from "paragang/paragraph";
import { reduce, runSkeleton } from "paragang/skeletons";
import { simulate } from "paragang/testing";
import { trafficOf } from "../../actors/gang/internals";
import { checkEqual, defineSuite, figure } from "../harness";

const add = (some: number, other: number) => some + other;

/** Each resolves to the gang's size if it did its work. */
const OPERATIONS = {
  barrier: (gang) => gang.barrier().then(() => gang.size),
  broadcast: (gang) => gang.broadcast(gang.size),
  allReduce: (gang) => gang.allReduce(1, add),
  allGather: async (gang) => new Set(await gang.allGather(gang.rank)).size,
  async "one call each, and a fence"(gang) {
    let told = 0;
    gang
      .register({ take: (value) => (told = value) })
      .tell((gang.rank + 1) % gang.size)
      .take(gang.size);
    await gang.fence();
    return told;
  },
  async "containers: a DArray under `using`, and one fold"(gang) {
    using ones = DArray.filled(gang, gang.size, 1);
    return await ones.fold(add);
  },
  async "containers: a stencil step and a fold"(gang) {
    const ones = DArray.filled(gang, gang.size, 1);
    return (await ones.mapStencil((at) => at(-1) * at(1), { padding: "wrap" })).fold(add);
  },
  "containers: one DMap update each, and its size"(gang) {
    const map = DMap.empty(gang, { combine: add });
    map.update(gang.rank, 1);
    return map.size();
  },
  "dataflow: `sum`": (gang) => Dataset.generate(gang, gang.size, () => 1).sum(),
  "dataflow: `sort` of one item each": (gang) =>
    Dataset.generate(gang, gang.size, (i) => (37 * i) % 101)
      .sort()
      .size(),
  async "paragraph: one task each"(gang) {
    let ran = 0;
    await runParagraph(gang, (graph) => graph.spawn(() => ran++));
    return ran * gang.size;
  },
  "paragraph: a farm of one item each": (gang) => runFarm(gang, [1], Number, { combine: add, initial: 0 }),
  "skeletons: `reduce`": (gang) => runSkeleton([DArray.filled(gang, gang.size, 1)], reduce(add)),
  "linalg: `norm`": (gang) => norm(DArray.filled(gang, gang.size, 1), { kind: "one" }),
  async "graph: a thin grid, and one PageRank iteration"(gang) {
    const ranks = await pageRank(await Graph.grid(gang, gang.size, 2), { iterations: 1 });
    return Math.round(gang.size * (await gang.allReduce(ranks.local.reduce(add, 0), add)));
  },
};

async function countMessages(gang) {
  const counts = [];
  for (const [name, operation] of Object.entries(OPERATIONS)) {
    const before = trafficOf(gang).messages;
    checkEqual(name, await operation(gang), gang.size);
    counts.push(trafficOf(gang).messages - before);
  }
  return counts;
}

export default defineSuite({
  title: "Message counts (simulated)",
  method: `
**Simulated**: the messages that all P locations together send for one operation in \`simulate\`, with seed 1, beside the
P log2 P of one barrier. A ratio that stays level as P grows means that the operation scales as a barrier does. The counts say
nothing of time on a real cluster.`,

  async run(bench) {
    await bench.case("message counts", async () => {
      const sizes = bench.quick ? [16, 64] : [16, 128, 1024];
      const runs = [];
      for (const locations of sizes) {
        const counts = await simulate(countMessages, { locations, seed: 1 });
        runs.push({ locations, counts, barrier: locations * Math.log2(locations) });
      }
      for (const [index, name] of Object.keys(OPERATIONS).entries()) {
        const total = ({ counts }) => counts.map((own) => own[index]).reduce(add);
        const largest = runs.at(-1);
        const smaller = runs.slice(0, -1).map((run) => `${figure(total(run) / run.barrier)} x at P = ${run.locations}`);
        const peer = { name: `P log2 P, P = ${largest.locations}`, value: largest.barrier };
        bench.row({ name, unit: "messages", ours: total(largest), peer, note: smaller.join(", ") });
      }
    });
  },
});
