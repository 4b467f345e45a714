import { join } from "node:path";
import { cached, checkEqual, defineSuite, median, pathPeer, pythonPeer, runBun, runPython, runText } from "../harness";
import { ITERATIONS } from "./figures";
import { openGap } from "./gap";

const IGRAPH = pythonPeer("igraph", "python3-igraph");
const GAP = pathPeer("the GAP suite", "PARAGANG_BENCH_GAP", "build github.com/sbeamer/gapbs and note its folder");
const THIN_GRID_LEVELS = [1, 4, 16, Infinity];
const RANKS = `PageRank, ${ITERATIONS} iterations`;
/** These take long, so only the process of the first source runs them. */
const SLOW_JOBS = ["roughRanks", "convergedRanks", "user", "userCombined"];

const here = (name) => join(import.meta.dir, name);
const scaleOf = (bench) => (bench.quick ? 14 : 20);
/** The median of some runs' times, in milliseconds. */
const ms = (runs, figure = "seconds") => 1000 * median(runs.map((run) => run[figure]));

const inputs = (bench, kind) =>
  cached(`${kind}-${scaleOf(bench)}-for-peers`, (path) =>
    runText([process.execPath, here("inputs.ts")], { args: [kind, scaleOf(bench), path] }),
  );

async function inTurn(items, run) {
  const results = [];
  for (const item of items) results.push(await run(item));
  return results;
}

/** A graph with its files and sources. `runs(job)` gives our run from each source, and measures only once. */
async function contest(bench, kind, processes) {
  const folder = await inputs(bench, kind);
  const sources = (await Bun.file(join(folder, "sources.json")).json()).slice(
    0,
    bench.quick || kind === "grid" ? 1 : 3,
  );
  const reports = new Map();
  const runs = async (job) => {
    const jobs = processes.find((names) => names.includes(job));
    const run = (source) => {
      const own = jobs.filter((name) => source === sources[0] || !SLOW_JOBS.includes(name));
      return runBun(here("algorithms.ts"), { args: [kind, scaleOf(bench), source, ...own] });
    };
    return (await reports.getOrInsertComputed(jobs, () => inTurn(sources, run))).flatMap((report) => report[job] ?? []);
  };
  return { folder, sources, runs };
}

/** For a peer that reports the same figures as we do: for each source, or once if the job has none. */
async function compare(bench, { runs }, { name, job, peerName, peer, atMost, tolerance = 0 }) {
  const ours = await runs(job);
  for (const [at, { figures }] of peer.entries()) checkEqual(name, ours[at].figures, figures, { tolerance });
  const row = { name, unit: "ms", ours: ms(ours), first: ms(ours, "first") };
  bench.row({ ...row, peer: { name: peerName, value: ms(peer) }, target: { atMost } });
}

async function compareWithGap(bench, { runs }, { name, job, peer, atMost, firstAtMost }) {
  const ours = await runs(job);
  const checked = (run) => (job.toLowerCase().endsWith("ranks") ? run.top : run.figures[0]);
  for (const [at, { figure }] of peer.entries()) checkEqual(name, checked(ours[at]), figure);
  const gap = { name: "GAP, 2 threads", value: ms(peer), first: ms(peer, "first") };
  const row = { name, unit: "ms", ours: ms(ours), first: ms(ours, "first"), peer: gap };
  bench.row({ ...row, target: atMost && { atMost }, note: `GAP: ${peer[0].way}` });
  if (firstAtMost === undefined) return;
  // GAP's first trial pays for its page faults, and its later ones are GAP at its best.
  for (const [trial, value] of [
    ["its first trial", gap.first],
    ["its later trials", gap.value],
  ]) {
    const first = { name: `The first ${name} of a process`, unit: "ms", ours: row.first };
    bench.row({ ...first, peer: { name: `GAP, ${trial}`, value }, target: { atMost: firstAtMost } });
  }
}

export default defineSuite({
  title: "Graphs",
  method: `An undirected Kronecker graph of scale 20 and degree 16 (1,048,576 vertices, 15.7 million edges), and a grid of 1024 x 1024, on 2 locations.
Shortest paths have weights from 1 to 255. Our figure is the median of three processes, each with a source of its own; on the grid, to a tolerance and through \`execute\` it is from one. A process times
its first call of an algorithm, and then the median of up to 5 more. BFS is the first algorithm that it runs; compiled C is in the cache by then.

Times leave out loading, where we put the vertices of high degree first. So the one-thread programs get that order too, and GAP gets it
("as-stored") and the order of the ids, and counts with the faster. It also gets its best delta, and the faster of its two PageRanks. Those are in single
precision, and \`pr\` is Gauss-Seidel, which needs fewer iterations; ours is the synchronous one of Graphalytics, in double precision, with extrapolation
when it runs to a tolerance. GAP's first call is its first trial. Its reading is the sum of the times that it prints for reading and building, without
its sorting of rows; ours includes that and the reordering. igraph keeps the order of the ids, and has no fixed number of iterations.
Set \`PARAGANG_BENCH_GAP\` to the folder of GAP's binaries.

Checked equal: the vertices reached and the sum of their distances, the components and the sum of their labels, and two sums over the ranks; with GAP,
which prints less, the vertices reached, the number of components and the highest ranked vertex.

Memory is the growth of the locations' resident sets while they read the graph from text. An undirected edge is stored twice, and counts
twice; a directed one is stored twice too, but counts once. The thin grid has 4 x 25,000 vertices and is searched from a corner through \`execute\`.`,

  async prepare(bench) {
    await Promise.all([inputs(bench, "kronecker"), GAP.isPresent() && inputs(bench, "grid")]);
  },

  async run(bench) {
    const kronecker = await contest(bench, "kronecker", [["bfs", "components", "ranks", ...SLOW_JOBS], ["paths"]]);
    const { folder, sources } = kronecker;
    const edgeList = join(folder, "edges.el");
    const loads = new Map();
    const load = (direction) =>
      loads.getOrInsertComputed(direction, () =>
        runBun(here("loading.ts"), { args: [edgeList, direction, bench.quick ? 0 : 600] }),
      );
    const compareReading = async (name, peer, target) => {
      const ours = await load("undirected");
      checkEqual("edges", ours.edges, peer.edges);
      const row = { name: "Reading the edge list", unit: "s", ours: ours.seconds };
      bench.row({ ...row, peer: { name, value: peer.seconds }, target });
    };

    // It comes first, so that the first calls below find the C compiled, as on any run but a machine's very first.
    await bench.case("memory", async () => {
      // On a small graph the runtime's own memory is most of the figure.
      const atMost = (bytes) => (bench.quick ? undefined : { atMost: bytes });
      for (const direction of ["directed", "undirected"]) {
        const { loadedPerEdge, peakPerEdge } = await load(direction);
        const unit = "B/edge";
        bench.row({ name: `Memory once loaded, ${direction}`, unit, ours: loadedPerEdge, target: atMost(12) });
        bench.row({ name: `Peak while loading, ${direction}`, unit, ours: peakPerEdge, target: atMost(36) });
      }
    });

    await bench.case("GAP, Kronecker", async () => {
      if (!bench.has(GAP)) return;
      const gap = await openGap(folder);
      for (const { run, ...row } of [
        { name: "BFS", job: "bfs", run: () => inTurn(sources, gap.bfs), atMost: 4, firstAtMost: 2 },
        { name: "Shortest paths", job: "paths", run: () => inTurn(sources, (id) => gap.paths(id, 1)), atMost: 1.5 },
        { name: "Components", job: "components", run: async () => [await gap.components()], atMost: 4 },
        { name: RANKS, job: "ranks", run: async () => [await gap.ranks()], atMost: 1 },
        { name: "PageRank to 1e-4", job: "roughRanks", run: async () => [await gap.roughRanks()], atMost: 4 },
      ]) {
        await compareWithGap(bench, kronecker, { ...row, peer: await run() });
      }
      await compareReading("GAP, 2 threads", await gap.read(), { atMost: 1 });
    });

    await bench.case("GAP, grid", async () => {
      if (!bench.has(GAP)) return;
      const grid = await contest(bench, "grid", [["bfs", "paths"]]);
      const gap = await openGap(grid.folder);
      await compareWithGap(bench, grid, { name: "BFS, grid", job: "bfs", peer: await inTurn(grid.sources, gap.bfs) });
      const peer = await inTurn(grid.sources, (id) => gap.paths(id, 16));
      await compareWithGap(bench, grid, { name: "Shortest paths, grid", job: "paths", peer });
    });

    await bench.case("one thread", async () => {
      const peers = await runBun(here("one-thread.ts"), { args: [folder, sources] });
      const topDown = { peerName: "one thread, top-down", peer: peers.topDown, atMost: 2 };
      for (const row of [
        { name: "BFS", job: "bfs", peerName: "one thread, direction-optimising" },
        { name: "Shortest paths", job: "paths", peerName: "one thread, Dijkstra" },
        { name: "Components", job: "components", peerName: "one thread, union-find" },
        { name: RANKS, job: "ranks", peerName: "one thread", tolerance: 1e-9 },
        { name: "A user's BFS through execute", job: "user", ...topDown },
        { name: "The same, with combine", job: "userCombined", ...topDown },
      ]) {
        await compare(bench, kronecker, { peer: peers[row.job], atMost: 1, ...row });
      }
    });

    await bench.case("igraph", async () => {
      if (!bench.has(IGRAPH)) return;
      const peers = await runPython(here("igraph-peer.py"), { args: [edgeList, 2 ** scaleOf(bench), sources] });
      for (const row of [
        { name: "BFS", job: "bfs" },
        { name: "Components", job: "components" },
        { name: "PageRank to 1e-10", job: "convergedRanks", tolerance: 1e-6 },
      ]) {
        await compare(bench, kronecker, { ...row, peerName: "igraph", peer: peers[row.job], atMost: 0.33 });
      }
      await compareReading("igraph", peers.read);
    });

    await bench.case("thin grid", async () => {
      const [one, ...others] = await runBun(here("thin-grid.ts"), {
        args: [bench.quick ? 500 : 25_000, ...THIN_GRID_LEVELS],
      });
      for (const [index, run] of others.entries()) {
        const k = THIN_GRID_LEVELS[index + 1];
        checkEqual(`depths with k = ${k}`, run.figures, one.figures);
        bench.row({
          name: `Thin grid, k = ${k}`,
          unit: "ms",
          ours: ms([run]),
          peer: { name: "k = 1", value: ms([one]) },
          target: { atMost: 1 },
          note: `synchronisations: ${run.supersteps} against ${one.supersteps}`,
        });
      }
    });
  },
});
