import { loopsOver } from "../loops/library";
import { type Adjacency, greatestDegree } from "../storage/shard";

/** The rows are copied to shorter arrays only if that frees more than this share, as the copy raises the peak. */
const TOLERATED_WASTE = 1 / 8;

/** Local. Sorts each row in place, by target and then weight. Without `multiEdges`, the lightest of equals stays. */
export function sortRows(rows: Adjacency, multiEdges: boolean): Adjacency {
  const { offsets, targets, weights } = rows;
  const longest = greatestDegree(rows);
  const spares = [new Int32Array(longest), weights ? new Float64Array(longest) : null] as const;
  loopsOver(rows).sortEachRow(offsets.length - 1, offsets, targets, weights ?? null, Number(multiEdges), ...spares);
  const kept = offsets.at(-1)!;
  const cut = targets.length - kept > TOLERATED_WASTE * targets.length ? "slice" : "subarray";
  return { offsets, targets: targets[cut](0, kept), weights: weights?.[cut](0, kept) };
}
