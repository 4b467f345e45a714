import { afterEach, expect, test } from "bun:test";
import { bfs, connectedComponents, Graph, pageRank, sssp } from "paragang/graph";
import { simulate } from "paragang/testing";
import { seededRandom } from "../../actors/base/random";
import { loopsFor } from "../../src/graph/loops/library";
import * as search from "../../src/graph/loops/search";
import { findCompiler } from "../../src/kernels/compile/compiler";
import { testNeeding } from "../support/needs";
import * as oracle from "./oracle";

const compiler = process.env.PARAGANG_CC ?? "";
afterEach(() => {
  process.env.PARAGANG_CC = compiler;
});

const WEIGHTS = {
  "few integers": (random) => Math.floor(3 * random()),
  fractions: (random) => random(),
  "all magnitudes": (random) =>
    [0, -0, Number.MIN_VALUE, 1e-9, 1, 1e200, Number.MAX_VALUE, Infinity][(8 * random()) | 0],
};

/** A chain that leads to a core with hubs and repeated edges. */
function edgesOf(weight) {
  const random = seededRandom(5);
  const inCore = () => 100 + Math.floor(1400 * random() ** 4);
  const chain = Array.from({ length: 100 }, (_, vertex) => [vertex, vertex + 1, 0.5]);
  return [...chain, ...Array.from({ length: 4000 }, () => [inCore(), inCore(), weight(random)])];
}

const ids = Array.from({ length: 1500 }, (_, id) => id);
const CASES = [
  { weights: "few integers", locations: 1, directed: false, multiEdges: true },
  { weights: "fractions", locations: 3, directed: true, distribution: "cyclic" },
  { weights: "all magnitudes", locations: 2, directed: false },
];

async function resultsOf({ weights, locations, ...options }) {
  const edges = edgesOf(WEIGHTS[weights]);
  const entries = async (result) => [...(await (await result).allGather())];
  const program = async (gang) => {
    const own = edges.filter((_, i) => i % gang.size === gang.rank);
    const graph = await Graph.fromEdges(gang, own, { ...options, vertices: ids });
    return {
      arcs: (await oracle.storedArcs(graph)).map(withoutSignedZero),
      hops: await entries(bfs(graph, 0)),
      distances: await entries(sssp(graph, 0)),
      inOneBand: await entries(sssp(graph, 0, { delta: Infinity })),
      labels: await entries(connectedComponents(graph)),
      ranks: await entries(pageRank(graph, { iterations: 3 })),
    };
  };
  return (await simulate(program, { locations }))[0];
}

const withoutSignedZero = ([source, target, weight]) => [source, target, weight + 0];
const inJavaScript = new Map();

async function resultsInJavaScript(shape) {
  process.env.PARAGANG_CC = "none";
  expect(loopsFor(2 ** 30).searchUp).toBe(search.IN_JAVASCRIPT.searchUp);
  return inJavaScript.getOrInsertComputed(shape, resultsOf);
}

test.each(CASES)("without a compiler, rows and searches are those of the oracle: $weights", async (shape) => {
  const arcs = oracle.arcsOf(edgesOf(WEIGHTS[shape.weights]), shape).map(withoutSignedZero);
  const [hops, distances] = [false, true].map((weighted) => [...oracle.distances(ids, arcs, 0, weighted)]);
  const { ranks, labels, ...exact } = await resultsInJavaScript(shape);
  expect(exact).toEqual({ arcs, hops, distances, inOneBand: distances });
  const reached = oracle.distances(ids, oracle.arcsOf(arcs, { directed: false }), 0, false);
  expect(labels.map(([, label]) => label === 0)).toEqual([...reached.values()].map(Number.isFinite));
  expect(ranks.reduce((sum, [, rank]) => sum + rank, 0)).toBeCloseTo(1, 12);
});

testNeeding("a C compiler", findCompiler() !== undefined)("the C gives the same to the last bit", async () => {
  for (const shape of CASES) {
    const expected = await resultsInJavaScript(shape);
    process.env.PARAGANG_CC = compiler;
    expect(loopsFor(2 ** 30).searchUp).not.toBe(search.IN_JAVASCRIPT.searchUp);
    expect(await resultsOf(shape)).toEqual(expected);
  }
});
