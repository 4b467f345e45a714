import { expect, test } from "bun:test";
import { execute, Graph, pageRank } from "paragang/graph";
import { simulate } from "paragang/testing";
import { trafficOf } from "../../actors/gang/internals";
import { subjectOf } from "../../src/graph/graph-members";

test("on 1,024 locations a ring costs O(log P) frames a step, and nothing is kept for strangers", async () => {
  const locations = 1024;
  const program = async (gang) => {
    const framesOf = async (call) => {
      const before = trafficOf(gang).messages;
      await call();
      return trafficOf(gang).messages - before;
    };
    const edges = [0, 1, 2, 3].map((k) => 4 * gang.rank + k).map((vertex) => [vertex, (vertex + 1) % (4 * locations)]);
    let graph: Graph<number>;
    const build = await framesOf(async () => {
      graph = await Graph.fromEdges(gang, edges, { distribution: "balanced" });
    });
    const operators = { vertex: () => 1, neighbour: () => true };
    const oneMore = async (call) => (await framesOf(() => call(2))) - (await framesOf(() => call(1)));
    const { plan, mirrors, starts } = subjectOf("test", graph).state().shard.ghosts;
    return {
      build,
      iteration: await oneMore((iterations) => pageRank(graph, { iterations })),
      superstep: await oneMore((maxSupersteps) => execute(graph, operators, { maxSupersteps })),
      kept: Math.max(plan.sources.length, plan.targets.length, mirrors.length, starts.length - 1),
    };
  };
  const costs = await simulate(program, { locations, seed: 1 });
  const most = (key) => Math.max(...costs.map((cost) => cost[key]));
  const log = Math.log2(locations);
  expect(most("build")).toBeLessThan(25 * log);
  expect(most("iteration")).toBeLessThan(2 * log);
  expect(most("superstep")).toBeLessThan(5 * log);
  expect(most("kept")).toBe(2);
});
