import { expect, test } from "bun:test";
import fc from "fast-check";
import { Dataset } from "paragang/dataflow";
import { bfs, connectedComponents, Graph } from "paragang/graph";
import { balanced, explicitMapper } from "paragang/partition";
import { simulate } from "paragang/testing";
import { sized } from "../support/sizes";
import { sweep } from "../support/sweep";
import { arcsOf, storedArcs } from "./oracle";

const counts = [1, 2, 5];
const messageOf = (promise) => promise.catch((error) => error.message);

const editCases = fc.record({
  batches: fc.array(
    fc.array(
      fc.tuple(fc.constantFrom("add", "add", "removeOne", "removeAll"), fc.nat(4), fc.nat(4), fc.nat(2), fc.nat(4)),
      { maxLength: 25, size: "max" },
    ),
    { minLength: 1, maxLength: 3 },
  ),
  name: fc.constantFrom(
    (v) => v,
    (v) => 1000 * v,
    (v) => `v${v}`,
  ),
  directed: fc.boolean(),
  multiEdges: fc.boolean(),
  distribution: fc.constantFrom(undefined, "cyclic"),
  locations: fc.constantFrom(1, 2, 3, 5),
});

function applyEdit(edges, [kind, u, v, w], { directed, multiEdges }) {
  const joins = ([a, b]) => (a === u && b === v) || (!directed && a === v && b === u);
  if (kind === "removeAll") return edges.filter((edge) => !joins(edge));
  if (kind === "removeOne")
    return edges.filter((_, i) => i !== edges.findIndex((edge) => joins(edge) && edge[2] === w));
  if (multiEdges || !edges.some(joins)) return [...edges, [u, v, w]];
  return edges.map((edge) => (joins(edge) ? [u, v, Math.min(w, edge[2])] : edge));
}

test("edits from any location apply in rank order, and then in the order made", () =>
  fc.assert(
    fc.asyncProperty(editCases, ({ batches, name, locations, ...shape }) =>
      sweep(
        async (gang) => {
          const graph = await Graph.fromEdges(gang, [], {
            ...shape,
            weighted: true,
            vertices: [0, 1, 2, 3, 4].map(name),
          });
          let edges = [];
          for (const batch of batches) {
            const edits = batch.map(([kind, u, v, w, by]) => [kind, name(u), name(v), w, by % gang.size]);
            for (const [kind, u, v, w] of edits.filter((edit) => edit[4] === gang.rank)) {
              if (kind === "add") graph.addEdge(u, v, w);
              else graph.removeEdge(u, v, kind === "removeOne" ? w : undefined);
            }
            await graph.flush();
            for (const edit of edits.toSorted((a, b) => a[4] - b[4])) edges = applyEdit(edges, edit, shape);
            const arcs = arcsOf(edges, shape);
            expect(graph.edgeCount).toBe(edges.length);
            expect(await graph.neighbours(name(2), { direction: "in" })).toEqual(
              arcs.filter(([, v]) => v === name(2)).map(([u]) => u),
            );
            expect(await storedArcs(graph)).toEqual(arcs);
          }
        },
        undefined,
        { counts: [locations] },
      ),
    ),
    { seed: 8, numRuns: sized(25, 50) },
  ));

test("an algorithm flushes first, and a bad edit loses no good one", () =>
  sweep(
    async (gang) => {
      const graph = await Graph.fromEdges(gang, [[10, 20]], { vertices: [35, 50] });
      if (gang.rank === gang.size - 1) graph.addEdge(20, 35);
      const depth = await (await bfs(graph, 10)).get(35);
      if (gang.rank === 0) {
        graph.addEdge(35, 36);
        graph.addEdge(35, 50);
      }
      expect(() => graph.addEdge("10", 20)).toThrow('no vertex "10"; its ids are integers');
      expect(() => graph.addEdge(10, 20, 2.5)).toThrow("not made with weighted: true");
      return [depth, await messageOf(graph.flush()), graph.edgeCount];
    },
    [2, "an edit was left out of the flush: the graph has no vertex 36", 3],
    { counts },
  ));

test("one location may ask about any vertex while the others wait", () =>
  sweep(
    async (gang) => {
      for (const distribution of [undefined, "cyclic"]) {
        const edges = [
          ["x", "y", 2],
          ["x", "b", 3],
          ["b", "x", 4],
          ["q", "x", 5],
        ];
        using graph = await Graph.fromEdges(gang, edges, { distribution });
        if (gang.rank !== gang.size - 1) continue;
        expect([await graph.hasVertex("q"), await graph.hasVertex("r"), await graph.hasVertex("z")]).toEqual([
          true,
          false,
          false,
        ]);
        expect([await graph.weight("x", "b"), await graph.weight("y", "x")]).toEqual([3, undefined]);
        expect(await graph.neighbours("x", { direction: "both" })).toEqual(["b", "b", "q", "y"]);
        expect(await messageOf(graph.neighbours("a"))).toBe('neighbours: the graph has no vertex "a"');
      }
    },
    undefined,
    { counts },
  ));

test("a partition and a mapper decide the owners", () =>
  sweep(
    async (gang) => {
      const distribution = { partition: balanced(6, 3), mapper: explicitMapper([1, 0, 1]) };
      const graph = await Graph.empty(gang, 6, { distribution });
      expect(await messageOf(Graph.empty(gang, 7, { distribution }))).toContain(
        "divides 0..6, but the graph has 7 vertices",
      );
      return [[...graph.localIds], graph.localNumber(4), graph.edgeCount];
    },
    (rank) =>
      [
        [[2, 3], -1, 0],
        [[0, 1, 4, 5], 2, 0],
        [[], -1, 0],
      ][rank],
    { counts: [3] },
  ));

test("the default balances edges where equal ranges would not", () =>
  sweep(
    async (gang) => {
      const edges = Array.from({ length: 20_000 }, (_, i) => [i % 100, Math.floor(i / 200) % 100]);
      const options = { multiEdges: true, vertices: Array(1000).keys() };
      const graph = await Graph.fromEdges(gang, gang.rank === 0 ? edges : [], options);
      expect((await graph.localEdges()).sources.length).toBeWithin(0.85 * 5000, 1.1 * 5000);
    },
    undefined,
    { counts: [4] },
  ));

test("nested gangs build different graphs, from a Dataset and from arrays", () =>
  sweep(
    async (gang) => {
      const half = await gang.split(gang.rank % 2);
      const ring = Dataset.generate(half, 12, (i) => [i, (i + 3) % 12]);
      const arrays = { sources: Uint32Array.of(half.rank), targets: Uint32Array.of(half.rank + 1), weights: [0.5] };
      const graph = await Graph.fromEdges(half, gang.rank % 2 === 0 ? ring : arrays);
      const labels = await connectedComponents(graph);
      return [
        graph.edgeCount,
        graph.weighted,
        await labels
          .toDataset()
          .filter(([id, label]) => id === label)
          .size(),
      ];
    },
    (rank, size) => (rank % 2 === 0 ? [12, false, 3] : [Math.floor(size / 2), true, 1]),
    { counts: [2, 5] },
  ));

test("bad edges on one location are refused on all", () =>
  sweep(
    async (gang) => {
      const refusals = [
        [[[1.5, 2]], "must be an integer below 2^53 or a string; got 1.5"],
        [[["a", "b"]], 'all integers or all strings, but there are 1 and "a"'],
        [[[3, 4, 2]], "the edge from 1 to 2 has no weight"],
        [[[3, 4, "2"]], 'has the weight "2", which is no number'],
        [[{ from: 1, to: 2 }], "an edge must be [source, target]"],
        [{ sources: [1, 2], targets: [1] }, "their lengths are 2, 1"],
        [null, "edges must be a Dataset"],
      ];
      for (const [edges, reason] of refusals) {
        expect(await messageOf(Graph.fromEdges(gang, gang.rank === 1 ? edges : [[1, 2]]))).toContain(reason);
      }
      expect(await messageOf(Graph.empty(gang, 2 ** 31))).toContain("at most 2147483647 vertices");
      expect(await messageOf(Graph.kronecker(gang, 30, { degree: 2 ** 20 }))).toContain("needs at least");
      expect(await messageOf(Graph.grid(gang, 2, 2, { distribution: "random" }))).toContain("must be one of");
    },
    undefined,
    { counts: [3] },
  ));

test("generators give the same graph on any number of locations, and another for another seed", async () => {
  const program = async (gang) => {
    const graphs = [
      await Graph.kronecker(gang, 8, { weighted: true }),
      await Graph.kronecker(gang, 8, { seed: 2 }),
      await Graph.random(gang, 50, 3000, { multiEdges: true }),
      await Graph.grid(gang, 2, 3, { directed: true }),
    ];
    return Array.fromAsync(graphs, storedArcs);
  };
  const [[kronecker, reseeded, random, grid]] = await simulate(program, { locations: 1 });
  await sweep(program, [kronecker, reseeded, random, grid], { counts: [3] });
  expect(grid.map(([u, v]) => `${u}${v}`)).toEqual(["01", "03", "12", "14", "25", "34", "45"]);
  expect(reseeded.map(([, v]) => v)).not.toEqual(kronecker.map(([, v]) => v));
  const degrees = (arcs) => [...Map.groupBy(arcs, ([u]) => u).values()].map((row) => row.length).sort((a, b) => a - b);
  expect(random.length).toBe(6000);
  expect(degrees(random).at(-1) / degrees(random)[0]).toBeLessThan(2);
  expect(degrees(kronecker).at(-1) / degrees(kronecker)[100]).toBeGreaterThan(10);
});

test("a disposed graph refuses, and its results live on", () =>
  sweep(
    async (gang) => {
      const graph = await Graph.fromEdges(gang, [["a", "b"]]);
      const depths = await bfs(graph, "a");
      graph.dispose();
      await gang.fence();
      return [await depths.get("b"), await bfs(graph, "a").catch((error) => error._tag)];
    },
    [1, "DisposedError"],
    { counts },
  ));
