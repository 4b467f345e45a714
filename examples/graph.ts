import { type Gang, spmd } from "paragang";
import {
  bfs,
  connectedComponents,
  Graph,
  kCore,
  labelPropagation,
  localClustering,
  pageRank,
  type ReadGraphOptions,
  sssp,
  stronglyConnectedComponents,
  triangleCount,
  type VertexId,
  type VertexLabels,
  type VertexNumbers,
} from "paragang/graph";
import { exitWithReason } from "./command-line/fail";
import { parseCommandLine, refuse } from "./command-line/parse";

const USAGE = `Usage: bun examples/graph.ts ALGORITHM FILE [options]

ALGORITHM  bfs, sssp, pagerank, components, strong, communities, clustering, triangles or kcore
FILE       an edge list, CSV, Matrix Market, DIMACS or Graphalytics file, which may be packed

  --source ID               where bfs and sssp start (default: the least id)
  --k N                     levels between synchronisations, or Infinity
  --iterations N            for pagerank and communities
  --directed, --undirected  in place of what the file states
  --weighted, --unweighted  likewise
  --format NAME             edge-list, adjacency, adjacency-matrix, csv, matrix-market or dimacs
  --output FILE             write each vertex's value, as text or .csv`;

function fail(reason: string): never {
  return refuse(USAGE, reason);
}

const [text, flag] = [{ type: "string" }, { type: "boolean" }] as const;
const { values: args, positionals } = parseCommandLine(USAGE, {
  ...{ source: text, k: text, iterations: text, format: text, output: text },
  ...{ directed: flag, undirected: flag, weighted: flag, unweighted: flag },
});
if (args.directed && args.undirected) fail("Give --directed or --undirected, not both.");
if (args.weighted && args.unweighted) fail("Give --weighted or --unweighted, not both.");
const numberOption = (name: "k" | "iterations") => {
  if (args[name] === undefined) return undefined;
  return /^(\d+|Infinity)$/.test(args[name])
    ? Number(args[name])
    : fail(`--${name} must be a whole number; got "${args[name]}"`);
};
const [k, iterations] = [numberOption("k"), numberOption("iterations")];

type Summary = { lines: string[]; result?: VertexNumbers | VertexLabels };

const least = (a?: VertexId, b?: VertexId) => (a === undefined || (b !== undefined && b < a) ? b : a);

async function sourceOf(graph: Graph): Promise<VertexId> {
  if (args.source === undefined) {
    const leastHere = [...graph.localIds].reduce<VertexId | undefined>(least, undefined);
    return (await graph.gang.allReduce(leastHere, least)) ?? 0;
  }
  return graph.idType === "number" && /^[+-]?\d+$/.test(args.source) ? Number(args.source) : args.source;
}

async function describeDistances(graph: Graph, search: typeof bfs): Promise<Summary> {
  const source = await sourceOf(graph);
  const result = await search(graph, source, { k });
  const finite = result.local.filter(Number.isFinite);
  const [reached, total] = await graph.gang.allReduce(Float64Array.of(finite.length, finite.reduce(add, 0)), add);
  const farthest = await graph.gang.allReduce(
    finite.reduce((a, b) => Math.max(a, b), 0),
    Math.max,
  );
  return { result, lines: [`from ${source}: ${reached} reached, farthest at ${farthest}, distances sum to ${total}`] };
}

async function describeScores(graph: Graph, result: VertexNumbers): Promise<Summary> {
  const { local, localIds } = result;
  let best: number[] = [];
  for (let vertex = 0; vertex < local.length; vertex++) {
    if (best.length === 5 && local[vertex]! <= local[best[4]!]!) continue;
    best = [...best, vertex].sort((a, b) => local[b]! - local[a]!).slice(0, 5);
  }
  const candidates = await graph.gang.allGather(
    best.map((vertex) => ({ id: localIds[vertex], score: local[vertex]! })),
  );
  const top = candidates
    .flat()
    .sort((a, b) => b.score - a.score)
    .slice(0, 5);
  const mean = (await graph.gang.allReduce(local.reduce(add, 0), add)) / Math.max(1, graph.vertexCount);
  const round = (score: number) => Number(score.toPrecision(6));
  return {
    result,
    lines: [`mean ${round(mean)}; highest:`, ...top.map(({ id, score }) => `  ${id}  ${round(score)}`)],
  };
}

async function describeGroups(result: VertexLabels, kind: string): Promise<Summary> {
  const sizes = result
    .toDataset()
    .map(([, label]) => [label, 1] as const)
    .reducePair(add);
  const [count, largest] = await sizes
    .map(([, size]): [number, number] => [1, size])
    .allReduce((a, b) => [a[0] + b[0], Math.max(a[1], b[1])], [0, 0]);
  return { result, lines: [`${count} ${kind}; the largest has ${largest} vertices`] };
}

const add = (a: number, b: number) => a + b;

const ALGORITHMS: Record<string, (graph: Graph) => Promise<Summary>> = {
  bfs: (graph) => describeDistances(graph, bfs),
  sssp: (graph) => describeDistances(graph, sssp),
  pagerank: async (graph) => describeScores(graph, await pageRank(graph, { iterations })),
  components: async (graph) => describeGroups(await connectedComponents(graph, { k }), "weak components"),
  strong: async (graph) => describeGroups(await stronglyConnectedComponents(graph, { k }), "strong components"),
  communities: async (graph) => describeGroups(await labelPropagation(graph, { iterations }), "communities"),
  clustering: async (graph) => describeScores(graph, await localClustering(graph)),
  triangles: async (graph) => ({ lines: [`${await triangleCount(graph)} triangles`] }),
  kcore: async (graph) => describeScores(graph, await kCore(graph, { k })),
};

const [name = "", file] = positionals;
if (file === undefined || positionals.length > 2) fail("Name one algorithm and one file.");
if (!Object.hasOwn(ALGORITHMS, name)) fail(`There is no algorithm "${name}".`);
const USERS = {
  source: ["bfs", "sssp"],
  k: ["bfs", "sssp", "components", "strong", "kcore"],
  iterations: ["pagerank", "communities"],
  output: Object.keys(ALGORITHMS).filter((each) => each !== "triangles"),
};
for (const [option, users] of Object.entries(USERS)) {
  if (option in args && !users.includes(name)) fail(`--${option} is for ${users.join(", ")}, and not for ${name}.`);
}

async function analyse(gang: Gang, file: string): Promise<void> {
  const since = (start: number) => `${((performance.now() - start) / 1000).toFixed(2)} s`;
  const opened = performance.now();
  using graph = await Graph.read(gang, file, {
    directed: args.undirected ? false : args.directed,
    weighted: args.unweighted ? false : args.weighted,
    format: args.format as ReadGraphOptions["format"],
  });
  const kind = `${graph.directed ? "directed" : "undirected"}, ${graph.weighted ? "weighted" : "unweighted"}`;
  gang.print(`${graph.vertexCount} vertices, ${graph.edgeCount} edges, ${kind} (read in ${since(opened)})`);

  const started = performance.now();
  const { lines, result } = await ALGORITHMS[name]!(graph);
  gang.print(
    `${lines.join("\n")}\n${name} took ${since(started)} on ${gang.size} location${gang.size === 1 ? "" : "s"}`,
  );
  if (args.output !== undefined) await result?.write(args.output);
}

await spmd((gang) => analyse(gang, file)).catch(exitWithReason);
