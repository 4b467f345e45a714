import type { Gang } from "paragang";
import { Dataset } from "paragang/dataflow";
import { Graph, pageRank } from "paragang/graph";
import { multiply } from "paragang/linalg";

export interface Links {
  path: string;
  /** The columns that hold a link's two ends. */
  from: string;
  to: string;
}

export interface Influence {
  vertices: number;
  edges: number;
  leaders: [name: string, rank: number][];
  /** The correlation between a vertex's rank and the number of links to it. */
  correlation: number;
}

/** A CSV through a Dataset into a graph, and the graph's ranks into a matrix. */
async function influenceOf(team: Gang, { path, from, to }: Links): Promise<Influence> {
  const links = Dataset.readCsv(team, path).map((row) => {
    const [source, target] = [row[from], row[to]];
    if (source !== undefined && target !== undefined) return [source, target] as const;
    throw new Error(`${path} needs the columns "${from}" and "${to}", but has ${Object.keys(row).join(", ")}`);
  });
  using graph = await Graph.fromEdges(team, links, { directed: true });
  using ranks = await pageRank(graph, { iterations: 30 });

  const inDegrees = graph.localDegrees({ direction: "in" });
  const rows = Array.from(ranks.local, (rank, vertex) => [1, rank, inDegrees[vertex]!]);
  using features = await Dataset.fromLocal(team, rows).toDMatrix({ type: Float64Array });
  using moments = await multiply(features, features, { transposeA: true });
  const sums = await moments.allGather();
  const covariance = (i: number, j: number) => sums[i]![j]! - (sums[0]![i]! * sums[0]![j]!) / sums[0]![0]!;

  const leaders = await ranks
    .toDataset()
    .sortBy(([name, rank]) => [-rank, name])
    .zipWithIndex((entry, place) => ({ entry, place }))
    .filter(({ place }) => place < 3)
    .map(({ entry }) => entry)
    .allGather();
  const correlation = covariance(1, 2) / Math.sqrt(covariance(1, 1) * covariance(2, 2));
  return { vertices: graph.vertexCount, edges: graph.edgeCount, leaders, correlation };
}

/** Two nested gangs work side by side: one follows the links, and the other follows them backwards. */
export async function analyse(gang: Gang, links: Links): Promise<Influence[]> {
  const directions = [links, { ...links, from: links.to, to: links.from }];
  const teams = Math.min(gang.size, directions.length);
  using team = await gang.split(gang.rank % teams);
  const results: Influence[] = [];
  for (let job = gang.rank % teams; job < directions.length; job += teams) {
    results.push(await influenceOf(team, directions[job]!));
  }
  return (await gang.allGather(team.rank === 0 ? results : [])).flat();
}
