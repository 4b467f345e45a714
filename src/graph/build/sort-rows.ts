import { sortRow } from "../../containers/sparse/sort-row";
import type { Adjacency } from "../storage/shard";

/** A copy that would free less than this share of the edges is not worth its memory while loading. */
const TOLERATED_WASTE = 1 / 8;

/** Local. Sorts each row in place, by target and then weight. Without `multiEdges`, the lightest of equals stays. */
export function sortRows(rows: Adjacency, multiEdges: boolean): Adjacency {
  const { offsets, targets, weights } = rows;
  let kept = 0;
  for (let vertex = 0; vertex + 1 < offsets.length; vertex++) {
    const from = offsets[vertex]!;
    const to = offsets[vertex + 1]!;
    sortRow(targets, weights, from, to);

    offsets[vertex] = kept;
    for (let edge = from, previous = -1; edge < to; edge++) {
      if (targets[edge] === previous && !multiEdges) continue;
      previous = targets[edge]!;
      if (weights !== undefined) weights[kept] = weights[edge]!;
      targets[kept++] = previous;
    }
  }
  offsets[offsets.length - 1] = kept;
  const cut = targets.length - kept > TOLERATED_WASTE * targets.length ? "slice" : "subarray";
  return { offsets, targets: targets[cut](0, kept), weights: weights?.[cut](0, kept) };
}
