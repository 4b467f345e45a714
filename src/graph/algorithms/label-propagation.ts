import { checkInteger, checkOptions } from "../../../actors/base/checks";
import { probeOf } from "../../../actors/gang/internals";
import type { Graph } from "../graph";
import { computeLabels, type VertexLabels } from "../properties/compute";
import { commonest, IntList } from "../storage/columns";
import type { VertexId } from "../storage/directory";
import { sumOf } from "../storage/routing";
import { type Adjacency, adjacenciesOf } from "../storage/shard";

export interface LabelPropagationOptions {
  /** Default: 10. It stops sooner if no label changes. */
  iterations?: number | undefined;
}

/**
 * Collective. Communities as LDBC Graphalytics defines them: labels start as the ids, and in each synchronous round
 * a vertex takes the commonest among its neighbours, or the least of those. Every edge in or out votes, but no loop.
 */
export async function labelPropagation<Id extends VertexId>(
  graph: Graph<Id>,
  options: LabelPropagationOptions = {},
): Promise<VertexLabels<Id>> {
  const check = () => {
    checkOptions("labelPropagation", options, ["iterations"]);
    return { iterations: checkInteger("labelPropagation: iterations", options.iterations ?? 10, 0) };
  };
  return computeLabels("labelPropagation", graph, check, async (site, { iterations }) => {
    const { team, count, ghosts } = site;
    const probe = probeOf(team.parent);
    const labels = site.indices.slice();
    const elected = new Int32Array(count);
    for (let iteration = 0; iteration < iterations; iteration++) {
      const end = probe.begin("superstep", "labelPropagation");
      const changes = await sumOf(team, elect(adjacenciesOf(site, "both"), labels, elected));
      labels.set(elected);
      await ghosts.refresh(team, labels);
      end({ active: count });
      probe.progress("labelPropagation: iterations", iteration + 1, iterations);
      if (changes === 0) break;
    }
    return labels.subarray(0, count);
  });
}

/** Returns how many labels changed. */
function elect(adjacencies: readonly Adjacency[], labels: Int32Array, elected: Int32Array): number {
  const votes = new IntList();
  let changes = 0;
  for (let vertex = 0; vertex < elected.length; vertex++) {
    votes.length = 0;
    for (const { offsets, targets } of adjacencies) {
      for (let edge = offsets[vertex]!; edge < offsets[vertex + 1]!; edge++) {
        if (targets[edge] !== vertex) votes.push(labels[targets[edge]!]!);
      }
    }
    elected[vertex] = votes.length === 0 ? labels[vertex]! : commonest(votes.view().sort());
    if (elected[vertex] !== labels[vertex]) changes++;
  }
  return changes;
}
