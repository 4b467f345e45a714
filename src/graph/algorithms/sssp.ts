import { checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { checkLevels, type LevelOptions, Traversal } from "../execute/traversal";
import type { Graph } from "../graph";
import { subjectOf } from "../graph-members";
import { computeNumbers, type VertexNumbers } from "../properties/compute";
import { IntList, rangeOf } from "../storage/columns";
import type { VertexId } from "../storage/directory";
import { sumAll } from "../storage/routing";
import { findVertices, idsWithGhosts, type Site } from "../storage/site";
import { searchByBand } from "./band-search";
import { hopsFrom } from "./bfs";

/**
 * The default band width with `k`, in units of mean weight / mean degree. Values near it were equally fast on a
 * Kronecker graph and on a grid.
 */
const BAND_WIDTH = 8;

export interface SsspOptions extends LevelOptions {
  /** The width of a band of distances that is settled before any beyond it. By default it adapts to the graph. */
  delta?: number | undefined;
}

/**
 * Collective. The least sum of weights from `source` to each vertex; Infinity where there is no path. Edges of an
 * unweighted graph count as 1. Rejects for an unknown source, and for a negative weight anywhere in the graph.
 */
export async function sssp<Id extends VertexId>(
  graph: Graph<Id>,
  source: NoInfer<Id>,
  options: SsspOptions = {},
): Promise<VertexNumbers<Id>> {
  const check = () => {
    checkOptions("sssp", options, ["k", "delta"]);
    const { delta } = options;
    if (delta !== undefined && !(typeof delta === "number" && delta > 0)) {
      throw new ArgumentError(`sssp: delta must be a number above 0; got ${show(delta)}`);
    }
    const { weightFault } = subjectOf("sssp", graph).state();
    if (weightFault !== undefined) throw weightFault;
    return { k: checkLevels("sssp", options.k), delta };
  };
  return computeNumbers("sssp", graph, check, async (site, { k, delta }) => {
    const start = await findVertices(site, [source]);
    if (site.outgoing.weights === undefined) return hopsFrom(site, start, k);
    if (site.survey.hasNegativeWeight) throw await negativeWeightError(site);
    if (k === 1) return searchByBand(site, start, delta);
    return searchAhead(site, start, k, delta ?? (await usualDelta(site)));
  });
}

/** Delta-stepping, k levels at a time: vertices below the limit relax their edges, and the others wait for it to rise. */
async function searchAhead(site: Site, start: number[], k: number, delta: number): Promise<Float64Array> {
  const distances = new Float64Array(site.count).fill(Number.POSITIVE_INFINITY);
  const band = { limit: delta };
  let far = new IntList();
  const traversal = new Traversal<number>(
    site,
    {
      vertex: (vertex) => distances[vertex]!,
      edge: (distance, weight) => distance + weight,
      neighbour(vertex, distance) {
        const known = distances[vertex]!;
        if (distance >= known) return false;
        distances[vertex] = distance;
        if (distance <= band.limit) return true;
        if (known === Number.POSITIVE_INFINITY) far.push(vertex);
        return false;
      },
      combine: (a, b) => Math.min(a, b),
    },
    { name: "sssp", k },
  );
  for (const vertex of start) {
    distances[vertex] = 0;
    traversal.activate(vertex);
  }
  for (;;) {
    await traversal.run();
    const waiting = far.view().filter((vertex) => distances[vertex]! > band.limit);
    const nearestHere = waiting.reduce(
      (least, vertex) => Math.min(least, distances[vertex]!),
      Number.POSITIVE_INFINITY,
    );
    const nearest = await site.team.gang.allReduce(nearestHere, Math.min);
    if (nearest === Number.POSITIVE_INFINITY) return distances;
    band.limit = nearest + delta;
    far = new IntList();
    for (const vertex of waiting) {
      if (distances[vertex]! <= band.limit) traversal.activate(vertex);
      else far.push(vertex);
    }
  }
}

/** Collective. Wide where degrees are low, so that each band has enough work. */
async function usualDelta({ team, outgoing, placement }: Site): Promise<number> {
  const weights = outgoing.weights!;
  let sum = 0;
  for (let edge = 0; edge < weights.length; edge++)
    if (weights[edge]! < Number.POSITIVE_INFINITY) sum += weights[edge]!;
  const [total = 0, edges = 0] = await sumAll(team, sum, weights.length);
  return total > 0 ? (BAND_WIDTH * (total / edges)) / (edges / placement.total) : 1;
}

/** Collective. */
async function negativeWeightError(site: Site): Promise<Error> {
  const { offsets, targets, weights } = site.outgoing;
  const edge = weights!.findIndex((weight) => weight < 0);
  const ids = await idsWithGhosts(site);
  const describe = () =>
    `the edge from ${show(ids[rangeOf(offsets, edge)])} to ${show(ids[targets[edge]!])} has the weight ${weights![edge]}`;
  const report = await site.team.agree(edge < 0 ? undefined : describe(), (some, other) => some ?? other);
  return new ArgumentError(`sssp: weights must not be negative, but ${report}`);
}
