import { checkChoice } from "../../../actors/base/checks";
import type { Team } from "../../../actors/team/team";
import type { EdgeBuffer } from "../../formats/edge-lists/edge-buffer";
import { allocateToFill } from "../../kernels/allocate";
import { NumberSorter } from "../../kernels/sort-numbers";
import { sequence } from "../storage/columns";
import { Directory, type IdColumn } from "../storage/directory";
import { checkArrayFits } from "../storage/limits";
import { Numbering } from "../storage/numbering";
import { checkDistribution, type GraphDistribution, placementOf } from "../storage/placement";
import type { Direction, Shard } from "../storage/shard";
import { VertexSet } from "../storage/vertex-set";
import { balanceEdges } from "./balance";
import { countEdges } from "./degrees";
import { hubsFirst } from "./hubs-first";
import { localise } from "./localise";
import { gatherRows } from "./rows";
import { sortRows } from "./sort-rows";

export interface GraphOptions {
  directed?: boolean | undefined;
  weighted?: boolean | undefined;
  /** Keeps repeated edges. By default they merge into one, with the least of their weights. */
  multiEdges?: boolean | undefined;
  /** Default: `"edge-balanced"`, a range of ids for each location, with about equally many edges in each. */
  distribution?: GraphDistribution | undefined;
}

export const GRAPH_OPTIONS = ["directed", "weighted", "multiEdges", "distribution"] as const;

export function checkGraphOptions(call: string, options: GraphOptions): void {
  for (const name of ["directed", "weighted", "multiEdges"] as const) {
    if (options[name] !== undefined) checkChoice(`${call}: ${name}`, options[name], [true, false]);
  }
  checkDistribution(call, options.distribution);
}

/** The edges that one location brings, between indices, and what all locations have agreed on. */
export interface Draft {
  readonly edges: EdgeBuffer;
  readonly directory: Directory;
  readonly directed: boolean;
  readonly weighted: boolean;
  /** Why the graph has no weights, if its file seemed to have some. */
  readonly weightFault?: Error | undefined;
}

/** Collective. Sorts all ids, and turns the codes in `edges`, which are positions in `ids`, into indices. */
export async function indexEdges(team: Team, edges: EdgeBuffer, ids: IdColumn): Promise<Directory> {
  // Numbers are looked up in ascending order, which keeps the searches in the cache.
  const [asked, codes] = [ids.slice(), sequence(ids.length)];
  if (!Array.isArray(asked)) new NumberSorter().sort(asked, codes);
  const directory = await Directory.ofIds(team, asked);
  const found = await directory.indicesOf(team, asked);
  const indices = allocateToFill(Int32Array, ids.length);
  for (let i = 0; i < ids.length; i++) indices[codes[i]!] = found[i]!;
  edges.recode(indices);
  return directory;
}

/** Collective. */
export async function assemble(team: Team, draft: Draft, options: GraphOptions): Promise<[VertexSet, Shard]> {
  const { edges, directory, directed, weighted } = draft;
  const chosen = placementOf(team, directory.total, options.distribution);
  await team.meet();
  const ascending = chosen ?? (await balanceEdges(team, directory.total, edges));
  checkArrayFits(ascending.count, 8, "vertices");

  const forwards = directed ? "out" : "both";
  const outDegrees = await countEdges(team, ascending, edges, forwards, weighted);
  const inDegrees = directed ? await countEdges(team, ascending, edges, "in", weighted) : outDegrees;
  const allDegrees = directed ? outDegrees.map((degree, vertex) => degree + inDegrees[vertex]!) : outDegrees;
  const placement = new Numbering(ascending, hubsFirst(allDegrees));
  const rowsFor = async (direction: Direction, degrees: Int32Array) => {
    const rows = await gatherRows(team, placement, edges, direction, weighted, degrees);
    return sortRows(rows, options.multiEdges ?? false);
  };
  const outgoing = await rowsFor(forwards, outDegrees);
  const shard = await localise(team, placement, outgoing, directed ? await rowsFor("in", inDegrees) : outgoing);

  const ids = await directory.idsOf(team, ascending.ownedIndices());
  // If each location owns a range of ids, those ids can be its part of the directory too, which saves a copy.
  const lasting = ascending.ordered && directory.base === undefined ? await Directory.ofRuns(team, ids) : directory;
  return [new VertexSet(lasting, placement, ids), shard];
}
