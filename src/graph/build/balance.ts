import type { Team } from "../../../actors/team/team";
import type { EdgeBuffer } from "../../formats/edge-lists/edge-buffer";
import { type Placement, RangePlacement } from "../storage/placement";

/** Ranges are cut between buckets of indices, so the histogram stays small on any graph. */
const MAX_BUCKET_BITS = 16;

function countInBuckets(indices: Int32Array, shift: number, histogram: Float64Array): void {
  for (let i = 0; i < indices.length; i++) histogram[indices[i]! >>> shift]!++;
}

/** Collective. Gives each rank a range of indices with about the same number of edge ends plus vertices. */
export async function balanceEdges(team: Team, total: number, edges: EdgeBuffer): Promise<Placement> {
  const bounds = new Int32Array(team.size + 1).fill(total, 1);
  if (team.size === 1) return new RangePlacement(bounds, 0);

  const shift = Math.max(0, 32 - Math.clz32(total) - MAX_BUCKET_BITS);
  const width = 2 ** shift;
  const histogram = new Float64Array(Math.ceil(total / width));
  for (const { ends } of edges.blocks()) countInBuckets(ends, shift, histogram);
  const degrees = await team.gang.allReduce(histogram, (a, b) => a + b);
  const share = degrees.reduce((sum, degree) => sum + degree, total) / team.size;

  let rank = 1;
  let before = 0;
  degrees.forEach((degree, bucket) => {
    const load = degree + width;
    while (rank < team.size && before + load / 2 > rank * share) bounds[rank++] = bucket * width;
    before += load;
  });
  return new RangePlacement(bounds, team.rank);
}
