import { ArgumentError } from "../../../actors/base/errors";
import type { Team } from "../../../actors/team/team";
import { EdgeBuffer } from "../../formats/edge-lists/edge-buffer";
import { buildGraph, Graph } from "../../graph/graph";
import { subjectOf } from "../../graph/graph-members";
import { noSettings, operate } from "../../graph/operate";
import { inIdOrder } from "../../graph/properties/id-order";
import { Directory, type IdColumn } from "../../graph/storage/directory";
import type { Site } from "../../graph/storage/site";
import { ofSizes } from "../../partition/contiguous";
import type { Column } from "../files/manifest";
import { evenShare, readColumn } from "../files/read-column";
import { readTriples, type Triples, writeTriples } from "../files/triples";
import { writeColumn } from "../files/write-column";
import type { Saver } from "./saver";

interface Fields extends Triples {
  directed: boolean;
  multiEdges: boolean;
  /** Why it has no weights, if its file seemed to have some. */
  weightFault: string | null;
  /** How many vertices each rank had, if those were ascending ranges. */
  owners: number[] | "cyclic" | null;
  ids: Column;
}

async function ownersOf({ team, vertices }: Site): Promise<Fields["owners"]> {
  const { ascending } = vertices.placement;
  if (ascending.ordered) return team.agree([ascending.count], (some, more) => some.concat(more));
  const isCyclic = ascending.ownedIndices().every((index) => index % team.size === team.rank);
  return (await team.agree(isCyclic, (some, other) => some && other)) ? "cyclic" : null;
}

function visitEdges(site: Site, add: (source: number, target: number, weight: number) => void): void {
  const { indices, outgoing, incoming } = site;
  const { offsets, targets, weights } = outgoing;
  for (let vertex = 0; vertex < site.count; vertex++) {
    for (let edge = offsets[vertex]!; edge < offsets[vertex + 1]!; edge++) {
      const [source, target] = [indices[vertex]!, indices[targets[edge]!]!];
      if (incoming !== outgoing || source <= target) add(source, target, weights?.[edge] ?? 1);
    }
  }
}

function readEdges(folder: string, triples: Triples, team: Team): EdgeBuffer {
  const edges = new EdgeBuffer();
  for (const { rows, cols, values } of readTriples(folder, triples, team)) {
    for (let k = 0; k < rows.length; k++) edges.add(rows[k]!, cols[k]!, values?.[k]);
  }
  return edges;
}

/** The ids in ascending order, and the edges between their positions. An undirected edge is stored once. */
export const graph: Saver<Graph, Fields> = {
  holds: (value) => value instanceof Graph,

  save(container, to) {
    const subject = subjectOf("checkpoints.save", container);
    return operate("checkpoints.save (a graph)", subject, noSettings, async (site) => {
      const { team, vertices } = site;
      return {
        directed: container.directed,
        multiEdges: container.multiEdges,
        weightFault: subject.state().weightFault?.message ?? null,
        owners: await ownersOf(site),
        ids: await writeColumn(team, to, "ids", (await inIdOrder(team, vertices, new Uint8Array(site.count))).ids),
        ...(await writeTriples(team, to, container.weighted, (add) => visitEdges(site, add))),
      };
    });
  },

  restore(part, { gang, folder, hasSameSize }) {
    const { directed, multiEdges, owners, ids } = part;
    const distribution = owners === "cyclic" ? owners : owners && hasSameSize ? ofSizes(owners) : undefined;
    return buildGraph("checkpoints.restore (a graph)", gang, { multiEdges, distribution }, async (team) => ({
      directory: await Directory.ofRuns(team, readColumn<IdColumn>(folder, ids, evenShare(ids, team))),
      edges: readEdges(folder, part, team),
      directed,
      weighted: part.values !== null,
      weightFault: part.weightFault === null ? undefined : new ArgumentError(part.weightFault),
    }));
  },
};
