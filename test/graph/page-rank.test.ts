import { expect, test } from "bun:test";
import { Graph, pageRank } from "paragang/graph";
import { simulate } from "paragang/testing";
import { withWarnings } from "../linalg/peers";

const CYCLE_WITH_TAIL = [
  [0, 1],
  [1, 2],
  [2, 0],
  [3, 0],
];

/** The ranks or the error, and the job's warnings. */
function ranksOf(edges, options, locations = 2) {
  const program = async (gang) => {
    const graph = await Graph.fromEdges(gang, gang.rank === 0 ? edges : []);
    return pageRank(graph, options).then(async (ranks) => [...(await ranks.allGather()).values()], String);
  };
  return withWarnings(async () => (await simulate(program, { locations, seed: 1 }))[0]);
}

test("a periodic graph gets its closed form at a damping near 1", async () => {
  for (const [damping, locations] of [
    [0.99, 2],
    [0.999, 1],
  ]) {
    const t = (1 - damping) / 4;
    const first = (t * (1 + damping) ** 2) / (1 - damping ** 3);
    const want = [first, t + damping * first, t + damping * (t + damping * first), t];
    expect(await ranksOf(CYCLE_WITH_TAIL, { damping, tolerance: 1e-9 }, locations)).toEqual({
      result: want.map((rank) => expect.closeTo(rank, 8)),
      warnings: [],
    });
  }
});

test("ranks that a count of iterations cuts short are a distribution, and draw a warning", async () => {
  const chain = Array.from({ length: 30 }, (_, i) => [i, Math.min(i + 1, 29)]);
  const { result, warnings } = await ranksOf(chain, { tolerance: 1e-9, iterations: 5 });
  expect(Math.min(...result)).toBeGreaterThan(0);
  expect(result.reduce((a, b) => a + b)).toBeCloseTo(1, 12);
  expect(warnings).toEqual([expect.stringContaining("did not converge to the tolerance of 1e-9 in 5 iterations")]);
  expect((await ranksOf(chain, { iterations: 5 })).warnings).toEqual([]);
});

test("without damping a periodic graph is an error", async () => {
  const { result } = await ranksOf(CYCLE_WITH_TAIL, { damping: 1, tolerance: 1e-6 }, 1);
  expect(result).toMatch(/^ConvergenceError: pageRank: .* after 1000 iterations; .* periodic/);
});
