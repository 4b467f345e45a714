import { expect, test } from "bun:test";
import { runProgram } from "../support/processes";
import { scratch } from "../support/scratch";

const EDGES = 20_000_000;
const VERTICES = 500_009;

test("one location loads 20 million edges within its budget, and searches them", async () => {
  using folder = scratch();
  const file = Bun.file(folder.file("large.txt")).writer();
  // Each vertex has an edge to the next, and to some further on.
  for (let from = 0; from < EDGES; from += 10_000) {
    const lines = Array.from({ length: 10_000 }, (_, i) => {
      const [step, source] = [Math.floor((from + i) / VERTICES), (from + i) % VERTICES];
      return `${3 * source} ${3 * ((source + 1 + 97 * step ** 2) % VERTICES)}\n`;
    });
    await file.write(lines.join(""));
  }
  await file.end();

  const args = [folder.file("large.txt"), "directed"];
  const { stdout, stderr } = await runProgram("bench/graph/loading.ts", { locations: 1, args, timeout: 240_000 });
  expect(stderr).toBe("");
  const { edges, reached, loadedPerEdge, peakPerEdge } = JSON.parse(stdout);
  expect([edges, reached]).toEqual([EDGES, VERTICES]);
  expect(loadedPerEdge).toBeLessThanOrEqual(12);
  expect(peakPerEdge).toBeLessThanOrEqual(36);
}, 300_000);
