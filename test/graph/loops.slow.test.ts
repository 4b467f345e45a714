import { expect } from "bun:test";
import { bfs, connectedComponents, Graph, sssp } from "paragang/graph";
import { simulate } from "paragang/testing";
import { findCompiler } from "../../src/kernels/compile/compiler";
import { testNeeding } from "../support/needs";

const GRAPHS = {
  // Its indices have three bytes to sort by, and its rounds run out of their budget of edges.
  kronecker: (gang) => Graph.kronecker(gang, 17, { degree: 4, weighted: true, directed: true, multiEdges: true }),
  grid: (gang) => Graph.grid(gang, 300, 200, { weighted: true }),
};

async function digests(gang) {
  const found = [];
  for (const make of Object.values(GRAPHS)) {
    using graph = await make(gang);
    const { sources, targets, weights } = await graph.localEdges();
    const source = await gang.broadcast(sources[0]);
    const digestOf = async (result) => Bun.hash(Float64Array.from((await (await result).allGather()).values()));
    const [hops, distances] = [await digestOf(bfs(graph, source)), await digestOf(sssp(graph, source))];
    // With k, the general engine runs instead.
    expect(await digestOf(bfs(graph, source, { k: 8 }))).toBe(hops);
    expect(await digestOf(sssp(graph, source, { k: 8 }))).toBe(distances);
    expect(await digestOf(sssp(graph, source, { delta: Infinity }))).toBe(distances);
    expect(await digestOf(connectedComponents(graph))).toBe(await digestOf(connectedComponents(graph, { k: 64 })));
    found.push(hops, distances, Bun.hash(targets), Bun.hash(weights));
  }
  return found;
}

testNeeding("a C compiler", findCompiler() !== undefined)(
  "large graphs give the same in C, in JavaScript and through the general engine",
  async () => {
    const compiler = process.env.PARAGANG_CC ?? "";
    const inC = await simulate(digests, { locations: 2 });
    process.env.PARAGANG_CC = "none";
    try {
      expect(await simulate(digests, { locations: 2 })).toEqual(inC);
    } finally {
      process.env.PARAGANG_CC = compiler;
    }
  },
);
