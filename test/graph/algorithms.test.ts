import { expect, test } from "bun:test";
import fc from "fast-check";
import {
  bfs,
  connectedComponents,
  Graph,
  kCore,
  labelPropagation,
  localClustering,
  pageRank,
  sssp,
  stronglyConnectedComponents,
  triangleCount,
} from "paragang/graph";
import { balanced, blockCyclic, byFunction } from "paragang/partition";
import { simulate } from "paragang/testing";
import { sized } from "../support/sizes";
import { sweep } from "../support/sweep";
import * as oracle from "./oracle";

const NAMINGS = [(v) => v, (v) => 7 * v * v - 40, (v) => 2 ** 40 + 2 ** 32 * v, (v) => `v#${v}`];
const DISTRIBUTIONS = [
  undefined,
  "cyclic",
  "balanced",
  (n) => blockCyclic(n, 7, 2),
  (n) => ({ partition: balanced(n, 4), mapper: (part, _parts, locations) => (3 - part) % locations }),
  (n) => byFunction(n, 3, (index) => (index * index) % 3),
];

const cases = fc.integer({ min: 1, max: 24 }).chain((n) =>
  fc.record({
    n: fc.constant(n),
    hubs: fc.boolean(),
    pairs: fc.array(fc.tuple(fc.nat(n - 1), fc.nat(n - 1), fc.nat(40)), { maxLength: 4 * n, size: "max" }),
    source: fc.nat(n - 1),
    name: fc.constantFrom(...NAMINGS),
    distribution: fc.constantFrom(...DISTRIBUTIONS),
    directed: fc.boolean(),
    multiEdges: fc.boolean(),
    k: fc.constantFrom(0, 1, 2, 4, Infinity),
    locations: fc.constantFrom(1, 2, 3, 5, 8),
    seed: fc.nat(1000),
  }),
);

const entries = async (result) => [...(await (await result).allGather())];

test("every algorithm agrees with a sequential one, on any graph, ids, distribution and k", () =>
  fc.assert(
    fc.asyncProperty(cases, async ({ n, hubs, pairs, source, name, k, locations, seed, ...shape }) => {
      const ids = Array.from({ length: n }, (_, v) => name(v));
      const edges = pairs.map(([u, v, w]) => [
        name(hubs && w % 4 > 0 ? n - 1 : u),
        name(hubs && w % 4 === 1 ? n >> 1 : v),
        w / 4,
      ]);
      const arcs = oracle.arcsOf(edges, shape);
      const program = async (gang) => {
        const mine = edges.filter((_, i) => i % gang.size === gang.rank);
        const graph = await Graph.fromEdges(gang, mine, {
          ...shape,
          weighted: true,
          vertices: gang.rank === 0 ? ids : [],
        });
        return {
          arcs: await oracle.storedArcs(graph),
          bfs: await entries(bfs(graph, name(source), { k })),
          sssp: await entries(sssp(graph, name(source), { k })),
          weak: await entries(connectedComponents(graph)),
          weakByLevels: await entries(connectedComponents(graph, { k })),
          strong: await entries(stronglyConnectedComponents(graph, { k })),
          communities: await entries(labelPropagation(graph, { iterations: 3 })),
          clustering: await entries(localClustering(graph)),
          triangles: await triangleCount(graph),
          cores: await entries(kCore(graph, { k })),
          ranks: await entries(pageRank(graph, { iterations: 5, damping: 0.7 })),
        };
      };
      const results = await simulate(program, { locations, seed });
      const weak = [...oracle.weakComponents(ids, arcs)];
      expect(results.at(-1)).toEqual({
        arcs,
        bfs: [...oracle.distances(ids, arcs, name(source), false)],
        sssp: [...oracle.distances(ids, arcs, name(source), true)],
        weak,
        weakByLevels: weak,
        strong: [...oracle.strongComponents(ids, arcs)],
        communities: [...oracle.communities(ids, arcs, 3)],
        clustering: [...oracle.clustering(ids, arcs)],
        triangles: oracle.triangles(ids, arcs),
        cores: [...oracle.cores(ids, arcs)],
        ranks: [...oracle.ranks(ids, arcs, 5, 0.7)].map(([id, rank]) => [id, expect.closeTo(rank, 12)]),
      });
    }),
    { seed: 8, numRuns: sized(30, 80) },
  ));

test("a skewed graph, whose long rows and wide frontiers take several rounds, gives the same everywhere", async () => {
  const program = async (gang) => {
    const graph = await Graph.kronecker(gang, 12, { weighted: true, directed: true });
    const arcs = await oracle.storedArcs(graph);
    const [source] = arcs[0];
    const ids = Array.from({ length: 4096 }, (_, id) => id);
    const found = [
      await entries(bfs(graph, source)),
      await entries(bfs(graph, source, { k: 3 })),
      await entries(sssp(graph, source)),
      await entries(sssp(graph, source, { k: Infinity, delta: 1000 })),
    ];
    const weak = await entries(connectedComponents(graph));
    expect(weak).toEqual(await entries(connectedComponents(graph, { k: 2 })));
    if (gang.rank > 0) return undefined;
    const [hops, lengths] = [false, true].map((weighted) => [...oracle.distances(ids, arcs, source, weighted)]);
    expect(found).toEqual([hops, hops, lengths, lengths]);
    return Bun.hash(JSON.stringify([arcs, weak]));
  };
  expect((await simulate(program, { locations: 3 }))[0]).toBe((await simulate(program, { locations: 1 }))[0]);
});

test("components of a long path whose every edge crosses locations", () =>
  sweep(
    async (gang) => {
      const graph = await Graph.grid(gang, 1, 3000, { directed: true, distribution: "cyclic" });
      const weak = await (await connectedComponents(graph)).allGather();
      const strong = await (await stronglyConnectedComponents(graph, { k: Infinity })).allGather();
      return [new Set(weak.values()), new Set(strong.values()).size];
    },
    [new Set([0]), 3000],
    { counts: [3] },
  ));

test("components that only a late edge joins, or none", () =>
  sweep(
    async (gang) => {
      const clique = (first) => Array.from({ length: 36 }, (_, i) => [first + (i % 6), first + Math.floor(i / 6)]);
      const edges = [...clique(0), ...clique(6), ...clique(12), [5, 17]];
      const graph = await Graph.fromEdges(gang, edges, { distribution: "balanced" });
      return [...(await (await connectedComponents(graph)).allGather()).values()];
    },
    [0, 6, 0].flatMap((label) => Array(6).fill(label)),
  ));

test("a graph with no vertices", () =>
  sweep(
    async (gang) => {
      const graph = await Graph.fromEdges(gang, []);
      const algorithms = [
        pageRank,
        connectedComponents,
        stronglyConnectedComponents,
        labelPropagation,
        localClustering,
        kCore,
      ];
      // They may end in any order, so their results are gathered only when all have.
      const properties = await Promise.all(algorithms.map((algorithm) => algorithm(graph)));
      const results = await Promise.all(properties.map(entries));
      return [graph.vertexCount, graph.edgeCount, await triangleCount(graph), results.flat()];
    },
    [0, 0, 0, []],
    { counts: [1, 3] },
  ));

test("pageRank with a tolerance stops near the fixed point", () =>
  sweep(
    async (gang) => {
      const graph = await Graph.random(gang, 40, 100, { directed: true });
      const [rough, fine, exact] = await Promise.all(
        [{ tolerance: 1e-2 }, { tolerance: 1e-11 }, { iterations: 300 }].map((options) =>
          entries(pageRank(graph, options)),
        ),
      );
      const error = (ranks) => ranks.reduce((sum, [, rank], i) => sum + Math.abs(rank - exact[i][1]), 0);
      return [error(rough) > 1e-5, error(rough) < 0.1, error(fine) < 1e-10];
    },
    [true, true, true],
    { counts: [2] },
  ));

test("pageRank with a tolerance cancels the slow swing of a star, and survives a cycle", () =>
  sweep(
    async (gang) => {
      const star = await Graph.fromEdges(
        gang,
        [
          [0, 1],
          [0, 2],
          [0, 3],
        ],
        { directed: false },
      );
      const hub = (0.15 / 4 + 0.85) / 1.85;
      expect(await (await pageRank(star, { tolerance: 1e-12, iterations: 8 })).get(0)).toBeCloseTo(hub, 12);

      const cycle = await Graph.fromEdges(gang, [
        [0, 1],
        [1, 2],
        [2, 0],
        [3, 0],
      ]);
      const exact = await (await pageRank(cycle, { iterations: 250 })).get(1);
      expect(await (await pageRank(cycle, { tolerance: 1e-12 })).get(1)).toBeCloseTo(exact, 10);
    },
    undefined,
    { counts: [1, 3] },
  ));

test("algorithms may overlap each other and the user's own messages", () =>
  sweep(
    async (gang) => {
      const graph = await Graph.grid(gang, 4, 5);
      const pending = [bfs(graph, 0), bfs(graph, 19, { k: 3 }), connectedComponents(graph)];
      const size = await gang.allReduce(1, (a, b) => a + b);
      const results = await Promise.all(pending);
      return [size - gang.size, ...(await Promise.all(results.map((result) => result.get(4))))];
    },
    [0, 4, 3, 0],
  ));

test("bad arguments are named on every location, and the graph stays usable", () =>
  sweep(
    async (gang) => {
      const graph = await Graph.fromEdges(
        gang,
        gang.rank === 0
          ? [
              [1, 5, 2],
              [5, 9, 1],
              [9, 12, -0.5],
            ]
          : [],
      );
      const calls = [
        () => bfs(graph, 4),
        () => sssp(graph, "5"),
        () => sssp(graph, 1),
        () => bfs(graph, gang.rank === 0 ? 1 : 5),
        () => bfs(graph, 1, { k: 1.5 }),
        () => bfs(graph, 1, { levels: 2 }),
        () => pageRank(graph, { damping: 85 }),
        () => triangleCount(Promise.resolve(graph)),
      ];
      const messages = [];
      for (const call of calls) messages.push(await call().catch((error) => error.message));
      return [...messages, await (await bfs(graph, 1)).get(12)];
    },
    [
      "bfs: the graph has no vertex 4",
      'sssp: the graph has no vertex "5"; its ids are integers',
      "sssp: weights must not be negative, but the edge from 9 to 12 has the weight -0.5",
      expect.stringContaining("bfs: every location must name the same vertices to start from"),
      expect.stringContaining("k, unless Infinity, must be an integer"),
      expect.stringContaining('unknown option "levels"'),
      "pageRank: damping must be a number from 0 to 1; got 85",
      expect.stringContaining("is an await missing?"),
      3,
    ],
    { counts: [2, 5] },
  ));
