import { expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { DArray } from "paragang/containers";
import { bfs, connectedComponents, Graph } from "paragang/graph";
import { scratch } from "../support/scratch";
import { sweep } from "../support/sweep";

const counts = [1, 2, 5];
const messageOf = (promise) => promise.catch((error) => error.message);

test("any location reads and writes any vertex's value", () =>
  sweep(
    async (gang) => {
      const graph = await Graph.fromEdges(
        gang,
        [
          [3, 10],
          [10, 2 ** 40],
        ],
        { distribution: "cyclic" },
      );
      const tags = graph.vertexProperty((id) => new Set([id]));
      const scores = graph.vertexProperty(() => 1, { type: Float32Array });
      if (gang.rank === gang.size - 1) await tags.set(3, (await tags.get(2 ** 40)).add("moved"));
      expect(await messageOf(scores.set(10, "2"))).toContain('holds numbers; got "2"');
      expect(await messageOf(scores.get(4))).toBe("get: the graph has no vertex 4");
      const onRoot = await scores.gather({ root: gang.size - 1 });
      expect(onRoot?.size).toBe(gang.rank === gang.size - 1 ? 3 : undefined);
      return [...(await tags.allGather())];
    },
    [
      [3, new Set([2 ** 40, "moved"])],
      [10, new Set([10])],
      [2 ** 40, new Set([2 ** 40])],
    ],
    { counts },
  ));

test("vertices and edges may hold containers", () =>
  sweep(
    async (gang) => {
      const graph = await Graph.grid(gang, 1, 4, { directed: true });
      const alone = gang.subgroup([gang.rank]);
      const arrays = graph.vertexProperty((id) => DArray.generate(alone, id + 1, (i) => i + 1));
      const series = await graph.edgeProperty((source, target) => DArray.filled(alone, source, target));
      const sums = [];
      for (const array of [...arrays.local, ...series.local]) sums.push(await array.fold((a, b) => a + b, 0));
      return (await gang.allGather(sums)).flat().sort((a, b) => a - b);
    },
    [0, 1, 2, 3, 6, 6, 10],
    { counts },
  ));

test("edge values follow their edges through a flush, at both ends", () =>
  sweep(
    async (gang) => {
      const graph = await Graph.fromEdges(
        gang,
        [
          [1, 2, 5],
          [4, 2, 6],
          [4, 9, 7],
        ],
        { directed: false },
      );
      const notes = await graph.edgeProperty((source, target, weight) => [`${source}-${target}`, weight]);
      const doubled = await graph.edgeProperty((_source, _target, weight) => 2 * weight, { type: Int32Array });
      if (gang.rank === gang.size - 1) {
        await notes.set(9, 4, ["set"]);
        graph.removeEdge(2, 1);
        graph.addEdge(9, 1, 8);
      }
      await graph.flush();
      expect([...doubled.local]).toEqual([...(await graph.localEdges()).weights].map((weight) => 2 * weight));
      return Promise.all([
        notes.get(4, 9),
        notes.get(9, 4),
        notes.get(4, 2),
        notes.get(9, 1),
        messageOf(notes.get(1, 2)),
      ]);
    },
    [["set"], ["set"], ["2-4", 6], ["1-9", 8], "get: the graph has no edge from 1 to 2"],
    { counts },
  ));

test("results are written in the order of the ids, and text stays text", async () => {
  using folder = scratch();
  await sweep(
    async (gang) => {
      const numbered = await Graph.fromEdges(
        gang,
        [
          [10, 9],
          [9, 100],
          [7, 10],
        ],
        { distribution: "cyclic" },
      );
      await (await bfs(numbered, 10)).write(folder.file("depths.txt"));
      expect(readFileSync(folder.file("depths.txt"), "utf8")).toBe("7 Infinity\n9 1\n10 0\n100 2\n");

      const labels = await connectedComponents(await Graph.fromEdges(gang, [["=1+1", "New York, NY"]]));
      await labels.write(folder.file("labels.csv"));
      expect(readFileSync(folder.file("labels.csv"), "utf8")).toBe(`id,value\n'=1+1,'=1+1\n"New York, NY",'=1+1\n`);
      await labels.write(folder.file("labels.tsv"));
      expect(readFileSync(folder.file("labels.tsv"), "utf8")).toStartWith("id\tvalue\n'=1+1\t'=1+1\n");
      expect(await messageOf(labels.write(folder.file("labels.txt")))).toContain("write a .csv file instead");
    },
    undefined,
    { counts },
  );
  expect(readdirSync(folder.path).sort()).toEqual(["depths.txt", "labels.csv", "labels.tsv"]);
});
