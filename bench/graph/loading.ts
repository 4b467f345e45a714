// Arguments: an edge list, "directed" or "undirected", and the milliseconds that memory gets to settle.
// Memory is resident bytes, summed over the locations.
import { spmd } from "paragang";
import { bfs, Graph } from "paragang/graph";

const [path, direction, pause = 600] = process.argv.slice(2);

/** The allocator returns freed pages to the system only after a while. */
async function settledBytes() {
  for (let round = 0; round < 2; round++) {
    Bun.gc(true);
    await Bun.sleep(pause / 2);
  }
  return process.memoryUsage.rss();
}

const report = await spmd(async (gang) => {
  const before = await settledBytes();
  await gang.barrier();
  const started = performance.now();
  const graph = await Graph.read(gang, path, { directed: direction === "directed" });
  const seconds = (performance.now() - started) / 1000;
  const peak = 1024 * process.resourceUsage().maxRSS - before;
  const loaded = (await settledBytes()) - before;
  const stored = graph.directed ? graph.edgeCount : 2 * graph.edgeCount;
  const [peakPerEdge, loadedPerEdge] = await gang.allReduce(
    Float64Array.of(peak / stored, loaded / stored),
    (a, b) => a + b,
  );
  const source = await gang.broadcast(graph.localIds[0]);
  const reached = await gang.allReduce(
    (await bfs(graph, source)).local.filter(Number.isFinite).length,
    (a, b) => a + b,
  );
  return { seconds, edges: graph.edgeCount, peakPerEdge, loadedPerEdge, reached };
});
console.log(JSON.stringify(report));
