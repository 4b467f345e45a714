import { join } from "node:path";
import { cached, checkEqual, defineSuite, median, pathPeer, pythonPeer, runBun, runPython, runText } from "../harness";
import { ITERATIONS, overSources } from "./figures";

const IGRAPH = pythonPeer("igraph", "python3-igraph");
const GAP = pathPeer("the GAP suite", "PARAGANG_BENCH_GAP", "build github.com/sbeamer/gapbs and note its folder");
const THIN_GRID_LEVELS = [1, 4, 16, Infinity];

const here = (name) => join(import.meta.dir, name);
const scaleOf = (bench) => (bench.quick ? 15 : 20);
const ms = (run) => 1000 * run.seconds;

const input = (bench, form) =>
  cached(`kronecker-${scaleOf(bench)}.${form}`, (path) =>
    runText([process.execPath, here("inputs.ts")], { args: [scaleOf(bench), form, path] }),
  );

/** The far ends of three edges spread over the file, so that none is isolated. */
async function pickSources(bench) {
  const file = Bun.file(await input(bench, "el"));
  const lineAt = async (share) =>
    (
      await file
        .slice(Math.floor(share * file.size))
        .slice(0, 64)
        .text()
    ).split("\n")[1];
  return (await Promise.all([0.25, 0.5, 0.75].map(lineAt))).map((line) => Number(line.split(" ")[1]));
}

async function runGap(bench, program, ...args) {
  const command = [join(process.env.PARAGANG_BENCH_GAP, program), "-f", await input(bench, "sg"), "-a"];
  const { stdout } = await runText(command, { args, env: { OMP_NUM_THREADS: "2" } });
  return { stdout, seconds: median([...stdout.matchAll(/Trial Time:\s*(\S+)/g)].map((match) => Number(match[1]))) };
}

const numberIn = ({ stdout }, pattern) => Number(pattern.exec(stdout)[1]);

async function compareWithOneThread(bench, ours, sources) {
  const peer = await runBun(here("one-thread.ts"), {
    args: [await input(bench, "sg"), sources, "bfs", "components", "ranks", "topDown"],
  });
  for (const [name, job, peerJob, peerName, target] of [
    ["BFS", "bfs", "bfs", "one thread, direction-optimising", { atMost: 1 }],
    ["Components", "components", "components", "one thread, union-find", { atMost: 1 }],
    [`PageRank, ${ITERATIONS} iterations`, "ranks", "ranks", "one thread", { atMost: 1 }],
    ["A user's BFS through execute", "user", "topDown", "one thread, top-down", { atMost: 2 }],
    ["The same, with combine", "userCombined", "topDown", "one thread, top-down", { atMost: 2 }],
  ]) {
    checkEqual(name, ours[job].figures, peer[peerJob].figures, { tolerance: job === "ranks" ? 1e-9 : 0 });
    bench.row({ name, unit: "ms", ours: ms(ours[job]), peer: { name: peerName, value: ms(peer[peerJob]) }, target });
  }
}

async function compareWithGap(bench, ours, sources) {
  const row = (name, job, peer) =>
    bench.row({
      name: `${name}, against GAP`,
      unit: "ms",
      ours: ms(ours[job]),
      peer: { name: "GAP, 2 threads", value: ms(peer) },
      target: { atMost: 4 },
    });

  const search = await overSources(sources, async (source) => {
    const run = await runGap(bench, "bfs", "-r", source, "-n", 5);
    return { seconds: run.seconds, figures: numberIn(run, /Tree has (\d+) nodes/) };
  });
  checkEqual(
    "vertices reached",
    ours.bfs.figures.map(([reached]) => reached),
    search.figures,
  );
  row("BFS", "bfs", search);

  const components = await runGap(bench, "cc", "-n", 9);
  checkEqual("components", ours.components.figures[0], numberIn(components, /There are (\d+) components/));
  row("Components", "components", components);

  for (const [name, job, args] of [
    [`PageRank, ${ITERATIONS} iterations`, "ranks", ["-i", ITERATIONS, "-t", 0]],
    ["PageRank to 1e-4", "roughRanks", ["-i", 1000, "-t", 1e-4]],
  ]) {
    const ranks = await runGap(bench, "pr", "-n", 3, ...args);
    checkEqual("the highest ranked vertex", ours[job].top, numberIn(ranks, /^(\d+):\S+$/m));
    row(name, job, ranks);
  }
}

export default defineSuite({
  title: "Graphs",
  method: `An undirected Kronecker graph of scale 20 and degree 16 (1,048,576 vertices, 15.7 million edges), on 2 locations. All peers get
the same graph. Times leave out loading, and are medians of 3 to 9 runs after a warm-up; those of igraph's search and PageRank, and of
reading, are single runs. A search is the mean over three sources. Checked equal: the vertices reached and their depths' sum, the
components and their labels' sum, and two sums over the ranks; with GAP, which prints less, the vertices reached, the number of components
and the highest ranked vertex. igraph has no fixed number of iterations, so there both converge to 1e-10. GAP's PageRank is Gauss-Seidel
in single precision, which needs fewer iterations; ours is the synchronous one of Graphalytics, in double precision, with extrapolation when it runs to a tolerance.
Set \`PARAGANG_BENCH_GAP\` to the folder of GAP's binaries.

Memory is the growth of the locations' resident sets while they read the graph from text. An undirected edge is stored twice, and counts
twice; a directed one is stored twice too, but counts once. The thin grid has 4 x 25,000 vertices and is searched from a corner through \`execute\`.`,

  async prepare(bench) {
    for (const form of ["el", "sg"]) await input(bench, form);
  },

  async run(bench) {
    const sources = await pickSources(bench);
    const runOurs = (...jobs) => runBun(here("kronecker.ts"), { args: [scaleOf(bench), sources, ...jobs] });
    const load = async (direction) => runBun(here("loading.ts"), { args: [await input(bench, "el"), direction] });

    await bench.case("one thread and GAP", async () => {
      const ours = await runOurs("bfs", "components", "ranks", "roughRanks", "user", "userCombined");
      await compareWithOneThread(bench, ours, sources);
      if (bench.has(GAP)) await compareWithGap(bench, ours, sources);
    });

    await bench.case("igraph", async () => {
      if (!bench.has(IGRAPH)) return;
      const ours = { ...(await runOurs("bfs", "components", "convergedRanks")), read: await load("undirected") };
      const peer = await runPython(here("igraph-peer.py"), {
        args: [await input(bench, "el"), 2 ** scaleOf(bench), sources],
      });
      for (const [name, job] of [
        ["BFS", "bfs"],
        ["Components", "components"],
        ["PageRank to 1e-10", "convergedRanks"],
      ]) {
        checkEqual(name, ours[job].figures, peer[job].figures, { tolerance: job === "convergedRanks" ? 1e-6 : 0 });
        bench.row({
          name: `${name}, against igraph`,
          unit: "ms",
          ours: ms(ours[job]),
          peer: { name: "igraph", value: ms(peer[job]) },
          target: { atMost: 0.33 },
        });
      }
      checkEqual("edges", ours.read.edges, peer.read.edges);
      bench.row({
        name: "Reading the edge list",
        unit: "s",
        ours: ours.read.seconds,
        peer: { name: "igraph", value: peer.read.seconds },
      });
    });

    await bench.case("memory", async () => {
      // On a small graph the runtime's own memory is most of the figure.
      const atMost = (bytes) => (bench.quick ? undefined : { atMost: bytes });
      for (const direction of ["undirected", "directed"]) {
        const { loadedPerEdge, peakPerEdge } = await load(direction);
        bench.row({
          name: `Memory once loaded, ${direction}`,
          unit: "B/edge",
          ours: loadedPerEdge,
          target: atMost(12),
        });
        bench.row({ name: `Peak while loading, ${direction}`, unit: "B/edge", ours: peakPerEdge, target: atMost(36) });
      }
    });

    await bench.case("thin grid", async () => {
      const [one, ...others] = await runBun(here("thin-grid.ts"), {
        args: [bench.quick ? 2000 : 25_000, ...THIN_GRID_LEVELS],
      });
      for (const [index, run] of others.entries()) {
        const k = THIN_GRID_LEVELS[index + 1];
        checkEqual(`depths with k = ${k}`, run.figures, one.figures);
        bench.row({
          name: `Thin grid, k = ${k}`,
          unit: "ms",
          ours: ms(run),
          peer: { name: "k = 1", value: ms(one) },
          target: { atMost: 1 },
          note: `${run.supersteps} synchronisations against ${one.supersteps}`,
        });
      }
    });
  },
});
