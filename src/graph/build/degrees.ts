import type { Team } from "../../../actors/team/team";
import type { EdgeBuffer } from "../../formats/edge-lists/edge-buffer";
import { allocate } from "../../kernels/allocate";
import { loopsFor } from "../loops/library";
import { checkArrayFits } from "../storage/limits";
import type { Placement } from "../storage/placement";
import { sumOf } from "../storage/routing";
import type { Direction } from "../storage/shard";
import { deliverEdges, ENDS_TO_TAKE, shiftToLocal } from "./deliver";

/** With more edges than this, a sum of counts might not fit 32 bits. */
const MOST_SUMMED_EDGES = 2 ** 31 - 1;

/** Collective. The length of each row that `gatherRows` will fill, by ascending index. */
export async function countEdges(
  team: Team,
  placement: Placement,
  edges: EdgeBuffer,
  direction: Direction,
  weighted: boolean,
): Promise<Int32Array> {
  const edgeCount = await sumOf(team, edges.length);
  // A count for every vertex of the graph is less to send than the edges, unless the locations are many.
  const sums = 2 * placement.total * team.size <= edgeCount && edgeCount <= MOST_SUMMED_EDGES;
  const { degrees, total } = await (sums ? bySumming : byDelivering)(team, placement, edges, direction);
  checkArrayFits(total, weighted ? 8 : 4, "edges");
  return degrees;
}

async function bySumming(team: Team, placement: Placement, edges: EdgeBuffer, direction: Direction) {
  const [first, stride] = ENDS_TO_TAKE[direction];
  const own = allocate(Int32Array, placement.total);
  for (const { ends } of edges.blocks()) {
    loopsFor(ends.byteLength).countEnds(ends, ends.length, first, stride, own);
  }
  const all = await team.gang.allReduce(own, (a, b) => a + b);
  const degrees = placement.ownedIndices();
  let total = 0;
  for (let vertex = 0; vertex < degrees.length; vertex++) {
    degrees[vertex] = all[degrees[vertex]!]!;
    total += degrees[vertex]!;
  }
  return { degrees, total };
}

async function byDelivering(team: Team, placement: Placement, edges: EdgeBuffer, direction: Direction) {
  const degrees = allocate(Int32Array, placement.count);
  let total = 0;
  await deliverEdges(team, placement, edges, direction, 1, (rows) => {
    loopsFor(rows.byteLength).countRows(rows, rows.length, shiftToLocal(placement, rows, 1), degrees);
    total += rows.length;
  });
  return { degrees, total };
}
