// The checks against published results, which run in the simulator, on processes and under MPI.
import { readFileSync } from "node:fs";
import {
  bfs,
  connectedComponents,
  Graph,
  labelPropagation,
  localClustering,
  pageRank,
  sssp,
  stronglyConnectedComponents,
  triangleCount,
} from "paragang/graph";
import { dataPath } from "../support/needs";

export const LEVELS = [1, 4, Infinity];

const VARIANTS = [
  { name: "dir", directed: true, source: 1, pr: 14, cdlp: 5 },
  { name: "undir", directed: false, source: 1, pr: 26, cdlp: 5 },
  { name: "example-directed", source: 1, pr: 2, cdlp: 2 },
  { name: "example-undirected", source: 2, pr: 2, cdlp: 2 },
];

const ALGORITHMS = {
  bfs: { levels: LEVELS, tolerance: 0, run: (graph, { source }, k) => bfs(graph, source, { k }) },
  sssp: { levels: LEVELS, tolerance: 1e-4, run: (graph, { source }, k) => sssp(graph, source, { k }) },
  wcc: { levels: [undefined, ...LEVELS], tolerance: 0, run: (graph, _, k) => connectedComponents(graph, { k }) },
  pr: { levels: [1], tolerance: 1e-4, run: (graph, { pr }) => pageRank(graph, { iterations: pr, damping: 0.85 }) },
  cdlp: { levels: [1], tolerance: 0, run: (graph, { cdlp }) => labelPropagation(graph, { iterations: cdlp }) },
  lcc: { levels: [1], tolerance: 1e-4, run: (graph) => localClustering(graph) },
};

function readOutput(path) {
  const rows = readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .map((line) => line.trim().split(" "));
  return rows.map(([id, value]) => [Number(id), value === "9223372036854775807" ? Infinity : Number(value)]);
}

/** How many of the expected outputs were compared, and each difference. */
export async function checkGraphalytics(gang) {
  const faults = [];
  let outputs = 0;
  for (const [algorithm, { levels, tolerance, run }] of Object.entries(ALGORITHMS)) {
    for (const variant of VARIANTS) {
      const { name, directed } = variant;
      const [input, output] =
        directed === undefined
          ? [`example/${name}.e`, `example/${name}-${algorithm.toUpperCase()}`]
          : [`${algorithm}/${name}-input${algorithm === "sssp" ? ".e" : ""}`, `${algorithm}/${name}-output`];
      using graph = await Graph.read(gang, dataPath("graphalytics", input), { directed });
      const expected = readOutput(dataPath("graphalytics", output));
      for (const k of levels) {
        const got = await (await run(graph, variant, k)).allGather();
        if (got.size !== expected.length) faults.push(`${output}, k = ${k}: ${got.size} vertices`);
        for (const [id, want] of expected) {
          const isClose = got.get(id) === want || (want < Infinity && Math.abs(got.get(id) - want) <= tolerance * want);
          if (!isClose) faults.push(`${output}, k = ${k}: ${id} has ${got.get(id)}, not ${want}`);
        }
      }
      outputs++;
    }
  }
  return { outputs, faults };
}

async function depthFigures(graph, source, k) {
  const depths = [...(await (await bfs(graph, source, { k })).allGather()).values()].filter(Number.isFinite);
  return [depths.length, Math.max(...depths), depths.reduce((a, b) => a + b)];
}

async function groupFigures(labels) {
  const groups = Map.groupBy((await labels.allGather()).values(), (label) => label);
  return [groups.size, Math.max(...groups.values().map((group) => group.length))];
}

export async function measureKnownGraphs(gang) {
  const wiki = await Graph.read(gang, dataPath("graphs/Wiki-Vote.txt"));
  const karate = await Graph.read(gang, dataPath("graphs/karate.mtx"));
  const mesh = await Graph.read(gang, dataPath("graphs/jagmesh7.mtx"));
  const figures = { graphs: [], weak: await groupFigures(await connectedComponents(wiki)), byLevels: [] };
  for (const graph of [wiki, karate, mesh]) {
    figures.graphs.push([
      graph.directed,
      graph.weighted,
      graph.vertexCount,
      graph.edgeCount,
      await triangleCount(graph),
    ]);
  }
  for (const k of LEVELS) {
    figures.byLevels.push({
      wikiDepths: await depthFigures(wiki, 30, k),
      meshDepths: await depthFigures(mesh, 1, k),
      weak: await groupFigures(await connectedComponents(wiki, { k })),
      strong: await groupFigures(await stronglyConnectedComponents(wiki, { k })),
    });
  }
  return figures;
}

export const KNOWN_FIGURES = {
  graphs: [
    [true, false, 7115, 103689, 608389],
    [false, false, 34, 78, 45],
    [false, false, 1138, 4294, 2016],
  ],
  weak: [24, 7066],
  byLevels: LEVELS.map(() => ({
    wikiDepths: [2316, 5, 6920],
    meshDepths: [1138, 54, 31836],
    weak: [24, 7066],
    strong: [5816, 1300],
  })),
};
