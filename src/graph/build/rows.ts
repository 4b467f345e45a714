import type { Team } from "../../../actors/team/team";
import type { EdgeBuffer } from "../../formats/edge-lists/edge-buffer";
import { allocateToFill } from "../../kernels/allocate";
import { loopsFor } from "../loops/library";
import { boundsOf } from "../storage/columns";
import type { Numbering } from "../storage/numbering";
import type { Adjacency, Direction } from "../storage/shard";
import { deliverEdges, shiftToLocal } from "./deliver";

/**
 * Collective. Moves each edge into its source's row (`"out"`), its target's (`"in"`) or both.
 * `degrees` is what `countEdges` gave. The rows hold indices, unsorted.
 */
export async function gatherRows(
  team: Team,
  numbering: Numbering,
  edges: EdgeBuffer,
  direction: Direction,
  weighted: boolean,
  degrees: Int32Array,
): Promise<Adjacency> {
  const placement = numbering.ascending;
  const offsets = boundsOf(numbering.byLocalNumber(degrees));
  const targets = allocateToFill(Int32Array, offsets.at(-1)!);
  const weights = weighted ? allocateToFill(Float64Array, targets.length) : undefined;
  const next = numbering.byIndex(offsets.slice(0, -1));
  const width = weighted ? 4 : 2;
  await deliverEdges(team, placement, edges, direction, width, (words) => {
    const first = shiftToLocal(placement, words, width);
    loopsFor(words.byteLength).fillRows(words, words.length / width, first, next, targets, weights ?? null);
  });
  return { offsets, targets, weights };
}
