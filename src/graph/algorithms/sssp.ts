import { checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { checkLevels, type LevelOptions, Traversal } from "../execute/traversal";
import type { Graph } from "../graph";
import { computeNumbers, type VertexNumbers } from "../properties/compute";
import type { GraphState } from "../state";
import { IntList, rangeOf } from "../storage/columns";
import type { VertexId } from "../storage/directory";
import { sumAll } from "../storage/exchange";
import type { Site } from "../storage/shard";
import { findVertices } from "../storage/vertex-set";

/** In mean weights per mean degree. Within the flat optimum measured on a Kronecker graph and on a grid. */
const BAND_WIDTH = 8;

export interface SsspOptions extends LevelOptions {
  /** The width of a band of distances that is settled before any beyond it. Default: from the weights and degrees. */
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
  checkOptions("sssp", options, ["k", "delta"]);
  const k = checkLevels("sssp", options.k);
  if (options.delta !== undefined && !(typeof options.delta === "number" && options.delta > 0)) {
    throw new ArgumentError(`sssp: delta must be a number above 0; got ${show(options.delta)}`);
  }
  return computeNumbers("sssp", graph, async (site, state) => {
    if (state.weightFault !== undefined) throw state.weightFault;
    const start = await findVertices("sssp", site.gang, state.vertices, [source]);
    const usualDelta = await surveyWeights(site, state);
    return settleByBands(site, start, k, options.delta ?? usualDelta);
  });
}

/** Delta-stepping with two piles: vertices below the limit relax their edges, and the others wait for it to rise. */
async function settleByBands(site: Site, start: number[], k: number, delta: number): Promise<Float64Array> {
  const distances = new Float64Array(site.count).fill(Number.POSITIVE_INFINITY);
  const band = { limit: delta };
  let far = new IntList();
  using traversal = new Traversal<number>(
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
    const nearest = await site.gang.allReduce(nearestHere, Math.min);
    if (nearest === Number.POSITIVE_INFINITY) return distances;
    band.limit = nearest + delta;
    far = new IntList();
    for (const vertex of waiting) {
      if (distances[vertex]! <= band.limit) traversal.activate(vertex);
      else far.push(vertex);
    }
  }
}

/** Refuses a negative weight. Returns a band width: wide where degrees are low, so that each band has enough work. */
async function surveyWeights(site: Site, state: GraphState): Promise<number> {
  const { gang, outgoing, placement } = site;
  const { weights, targets } = outgoing;
  if (weights === undefined) return Number.POSITIVE_INFINITY;
  let sum = 0;
  let negative = -1;
  for (let edge = weights.length - 1; edge >= 0; edge--) {
    const weight = weights[edge]!;
    if (weight < 0) negative = edge;
    else if (weight < Number.POSITIVE_INFINITY) sum += weight;
  }
  const [total = 0, edges = 0, faults] = await sumAll(gang, sum, targets.length, negative < 0 ? 0 : 1);
  if (faults === 0) return total > 0 ? (BAND_WIDTH * (total / edges)) / (edges / placement.total) : 1;

  const ids = await state.idsWithGhosts(gang, site);
  const describe = () =>
    `the edge from ${show(ids[rangeOf(outgoing.offsets, negative)])} to ${show(ids[targets[negative]!])} has the weight ${weights[negative]}`;
  const reports = await gang.allGather(negative < 0 ? undefined : describe());
  throw new ArgumentError(`sssp: weights must not be negative, but ${reports.find((report) => report !== undefined)}`);
}
