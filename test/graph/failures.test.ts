import { expect, test } from "bun:test";
import { bfs, execute, Graph, pageRank } from "paragang/graph";
import { cyclic } from "paragang/partition";
import { failureOf } from "../linalg/layouts";
import { sweep } from "../support/sweep";

const onGangs = (program) => sweep(program, undefined, { counts: [3] });
const path = (gang) => Graph.grid(gang, 1, 9, { distribution: "cyclic" });

test("an operator's error rejects everywhere, keeps what was written, and leaves the graph usable", () =>
  onGangs(async (gang) => {
    const graph = await path(gang);
    for (const k of [1, 4, Infinity]) {
      const reached = graph.vertexProperty((id) => id === 0);
      const operators = {
        vertex: () => 1,
        neighbour(vertex) {
          if (graph.localIds[vertex] === 5) throw new RangeError("no good");
          const isNew = !reached.local[vertex];
          reached.local[vertex] = true;
          return isNew;
        },
      };
      const until = () => gang.allReduce(false, (a, b) => a || b);
      expect(String(await failureOf(execute(graph, operators, { start: [0], k, until })))).toBe("RangeError: no good");
      expect([...(await reached.allGather()).values()].lastIndexOf(true)).toBe(4);
    }
    expect(await (await bfs(graph, 0)).get(8)).toBe(8);
  }));

test("a promise from an operator, an initialiser or a distribution is refused", () =>
  onGangs(async (gang) => {
    const graph = await Graph.grid(gang, 3, 4, { distribution: "cyclic" });
    const operators = { vertex: () => 1, neighbour: () => false, edge: (message) => message, combine: (a) => a };
    for (const name of Object.keys(operators)) {
      for (const vertex of [() => 1, () => "text"]) {
        const error = await failureOf(execute(graph, { ...operators, vertex, [name]: () => Promise.resolve(1) }));
        expect(String(error), name).toMatch(/^ArgumentError: execute: .* returned a promise/);
      }
    }
    expect(() => graph.vertexProperty(async () => 1)).toThrow("a promise");
    expect((await failureOf(graph.edgeProperty(async () => 1))).message).toContain("a promise");
    expect((await failureOf(Graph.empty(gang, 4, { distribution: async () => "cyclic" }))).message).toContain(
      "a promise",
    );
  }));

test("locations that disagree are told so, and no edit is lost", () =>
  onGangs(async (gang) => {
    const [graph, other] = [await path(gang), await path(gang)];
    const odd = gang.rank === 1;
    const properties = [graph, other].map((each) => each.vertexProperty(() => 0));
    graph.addEdge(0, 8 - gang.rank);
    const calls = [
      () => pageRank(graph, { damping: odd ? 0.5 : 0.85 }),
      () => (odd ? pageRank(graph) : bfs(graph, 0)),
      () => bfs(odd ? other : graph, 0),
      () => properties[Number(odd)].allGather(),
      () => properties[0].gather({ root: gang.rank }),
      () => Graph.random(gang, 9, 9, { seed: gang.rank }),
      () => Graph.grid(gang, odd ? 2 : 3, odd ? 3 : 2),
      () => Graph.empty(gang, 9, { distribution: odd ? cyclic(9, 3) : "balanced" }),
    ];
    for (const call of calls) expect((await failureOf(call())).name, String(call)).toBe("CollectiveMismatchError");
    expect((await failureOf(bfs(graph, 0, { k: odd ? -1 : 1 }))).name).toBe("ArgumentError");
    await graph.flush();
    expect(await graph.neighbours(0)).toEqual([1, 6, 7, 8]);
  }));
