import { expect, test } from "bun:test";
import { bfs, execute, Graph, pageRank } from "paragang/graph";
import { sized } from "../support/sizes";
import { sweep } from "../support/sweep";

async function userBfs(graph, source, options = {}, more = {}) {
  const depths = graph.vertexProperty((id) => (id === source ? 0 : Infinity), { type: Float64Array });
  const depth = depths.local;
  const operators = {
    vertex: (vertex) => depth[vertex] + 1,
    neighbour(vertex, offer) {
      if (offer >= depth[vertex]) return false;
      depth[vertex] = offer;
      return true;
    },
    ...more,
  };
  const summary = await execute(graph, operators, { start: [source], ...options });
  return { ...summary, depths: await depths.allGather() };
}

const counts = sized([1, 2, 3], [1, 2, 5]);

test("a user's BFS is right for every k, frontier and combiner", () =>
  sweep(
    async (gang) => {
      const graph = await Graph.random(gang, 300, 500);
      const expected = await (await bfs(graph, 7)).allGather();
      for (const k of [0, 1, 3, Infinity]) {
        for (const [activeVertexRatio, frontier] of [
          [0.75, "list"],
          [0.76, "bitmap"],
        ]) {
          for (const more of [{}, { combine: Math.min }]) {
            const run = await userBfs(graph, 7, { k, activeVertexRatio }, more);
            expect([run.frontier, run.depths]).toEqual([frontier, expected]);
          }
        }
      }
    },
    undefined,
    { counts },
  ));

test("k levels take one synchronisation", () =>
  sweep(
    async (gang) => {
      const graph = await Graph.grid(gang, 126, 3);
      const supersteps = [];
      for (const k of [0, 1, 4, 16, Infinity]) supersteps.push((await userBfs(graph, 0, { k })).supersteps);
      expect(supersteps.slice(0, 2)).toEqual([128, 128]);
      // A visit that overtakes a shorter one may cost a superstep more.
      expect(supersteps[2]).toBeWithin(32, 35);
      expect(supersteps[3]).toBeWithin(8, 11);
      expect(supersteps[4]).toBe(1);
    },
    undefined,
    { counts },
  ));

test("combining sends one visit where there were many, and hubs outgrow no buffer", () =>
  sweep(
    async (gang) => {
      const leaves = 40_000;
      const sources = Int32Array.from({ length: gang.rank === 0 ? leaves : 0 }, (_, leaf) => leaf + 1);
      const graph = await Graph.fromEdges(gang, { sources, targets: sources.map(() => 0) }, { distribution: "cyclic" });
      const remoteLeaves = leaves - Math.floor(leaves / gang.size);
      for (const [more, direction, visits, atHub] of [
        [{}, "out", remoteLeaves, leaves],
        [{ combine: (a, b) => a + b }, "out", gang.size - 1, leaves],
        [{}, "in", remoteLeaves, 0],
        [{ combine: (a, b) => a + b }, "both", remoteLeaves + gang.size - 1, leaves],
      ]) {
        const sums = graph.vertexProperty(() => 0, { type: Int32Array });
        const sum = sums.local;
        const neighbour = (vertex, amount) => {
          sum[vertex] += amount;
          return false;
        };
        const { remoteVisits } = await execute(graph, { vertex: () => 1, neighbour, ...more }, { direction });
        expect([remoteVisits, await sums.get(0), await sums.get(leaves)]).toEqual([
          visits,
          atHub,
          direction === "out" ? 0 : 1,
        ]);
      }
    },
    undefined,
    { counts: [2, 3] },
  ));

test("with all always active there is no frontier, and no vertex sees its own superstep's visits", () =>
  sweep(
    async (gang) => {
      const graph = await Graph.grid(gang, 6, 5);
      const degrees = graph.localDegrees();
      const received = new Float64Array(degrees.length);
      const ranks = graph.vertexProperty(() => 1 / 30, { type: Float64Array });
      const operators = {
        vertex(vertex, { superstep }) {
          if (superstep > 0) ranks.local[vertex] = 0.15 / 30 + 0.85 * received[vertex];
          received[vertex] = 0;
          return superstep < 6 ? ranks.local[vertex] / degrees[vertex] : undefined;
        },
        neighbour(vertex, share) {
          received[vertex] += share;
          return false;
        },
        combine: (a, b) => a + b,
      };
      expect(await execute(graph, operators, { occupancy: ["all", "all", "all"] })).toMatchObject({
        frontier: "none",
        supersteps: 7,
      });
      const expected = await pageRank(graph, { iterations: 6 });
      for (const [vertex, rank] of ranks.local.entries()) expect(rank).toBeCloseTo(expected.local[vertex], 14);
    },
    undefined,
    { counts },
  ));

test("a last occupancy of all adds a closing superstep", () =>
  sweep(
    async (gang) => {
      const graph = await Graph.grid(gang, 1, 4, { directed: true });
      const runs = graph.vertexProperty(() => []);
      const vertex = (each, { superstep }) => void runs.local[each].push(superstep);
      await execute(graph, { vertex, neighbour: () => true }, { start: [2], occupancy: ["single", "some", "all"] });
      return [...(await runs.allGather()).values()];
    },
    [[1], [1], [0, 1], [1]],
    { counts },
  ));

test.each([
  ["both", "vvnv"],
  ["interleaved", "vnv"],
  ["successive", "vvn"],
  ["neither", "vn"],
])("the ordering %s is enforced", (ordering, expected) =>
  sweep(
    async (gang) => {
      // On the path 0, 1, 2, vertex 2 asks to run again at once, and is then visited.
      const graph = await Graph.grid(gang, 1, 3, { directed: true });
      const history = graph.vertexProperty(() => "");
      const operators = {
        vertex(vertex, step) {
          history.local[vertex] += "v";
          if (graph.localIds[vertex] === 2 && step.superstep === 0) step.activate(vertex);
          return 1;
        },
        neighbour(vertex) {
          history.local[vertex] += "n";
          return true;
        },
      };
      await execute(graph, operators, { start: [0, 2], ordering });
      return history.get(2);
    },
    expected,
    { counts },
  ),
);

test("messages of any kind are copied, to this location too, and edges may change or drop them", () =>
  sweep(
    async (gang) => {
      const edges = [
        ["a", "b", 1],
        ["a", "c", 2],
        ["b", "d", 3],
        ["c", "d", 4],
        ["a", "e", 5],
      ];
      const graph = await Graph.fromEdges(gang, gang.rank === 0 ? edges : []);
      const names = await graph.edgeProperty((source, target) => source + target);
      const results = [];
      for (const more of [{}, { combine: (a, b) => [...a, ...b] }]) {
        const paths = graph.vertexProperty((id) => (id === "a" ? [[]] : []));
        const operators = {
          vertex: (vertex) => paths.local[vertex],
          edge: (known, weight, edge) => (weight === 5 ? undefined : known.map((path) => [...path, names.local[edge]])),
          neighbour: (vertex, arrived) => paths.local[vertex].push(...arrived.splice(0)) > 0,
          ...more,
        };
        await execute(graph, operators, { start: ["a"] });
        results.push((await paths.get("d")).sort(), await paths.get("e"));
      }
      const shared = { hits: 0 };
      const seen = [];
      await execute(graph, { vertex: () => shared, neighbour: (_, message) => seen.push(message.hits++) < 0 });
      return [...results, shared.hits, seen.some((hits) => hits > 0)];
    },
    [
      [
        ["ab", "bd"],
        ["ac", "cd"],
      ],
      [],
      [
        ["ab", "bd"],
        ["ac", "cd"],
      ],
      [],
      0,
      false,
    ],
    { counts },
  ));

test("nothing runs without a vertex to start from", () =>
  sweep(
    async (gang) => {
      const operators = { vertex: () => 1, neighbour: () => true };
      return execute(await Graph.grid(gang, 2, 2), operators, { start: [], occupancy: ["none", "some", "some"] });
    },
    { supersteps: 0, frontier: "list", remoteVisits: 0 },
    { counts },
  ));

test("maxSupersteps and until stop a run that would not end", () =>
  sweep(
    async (gang) => {
      const graph = await Graph.grid(gang, 3, 3);
      const forever = { vertex: () => 1, neighbour: () => true };
      const until = async (supersteps) => (await gang.allReduce(supersteps, Math.max)) >= (gang.rank === 0 ? 5 : 2);
      return [
        (await execute(graph, forever, { maxSupersteps: 3, k: 2 })).supersteps,
        (await execute(graph, forever, { until })).supersteps,
      ];
    },
    [3, 5],
    { counts },
  ));

test("options that contradict each other are refused", () =>
  sweep(
    async (gang) => {
      const graph = await Graph.grid(gang, 2, 2);
      const idle = { vertex: () => undefined, neighbour: () => false };
      const refusals = [
        [idle, { occupancy: ["single", "some", "some"] }, 'the first occupancy is "single", but without start'],
        [idle, { occupancy: ["all", "all", "all"], k: 2 }, "k must be 0 or 1"],
        [idle, { occupancy: "all" }, "occupancy must be [first, middle, last]"],
        [idle, { activeVertexRatio: 90 }, "from 0 to 1; got 90"],
        [idle, { ordering: "any" }, "ordering must be one of"],
        [idle, { start: [0, 9] }, "the graph has no vertex 9"],
        [{ vertex: idle.vertex }, {}, "the neighbour operator must be a function"],
        [{ ...idle, neighbor: idle.neighbour }, {}, 'unknown option "neighbor"'],
        [{ ...idle, neighbour: async () => true }, {}, "must not be async"],
      ];
      for (const [operators, options, reason] of refusals) {
        expect(await execute(graph, operators, options).catch((error) => error.message)).toContain(reason);
      }
    },
    undefined,
    { counts: [2] },
  ));
