import type { Team } from "../../../actors/team/team";
import type { EdgeBuffer } from "../../formats/edge-lists/edge-buffer";
import { allocate, allocateToFill } from "../../kernels/allocate";
import { loopsFor } from "../loops/library";
import { boundsOf } from "../storage/columns";
import { checkArrayFits } from "../storage/limits";
import type { Numbering } from "../storage/numbering";
import type { Placement } from "../storage/placement";
import type { Adjacency, Direction } from "../storage/shard";
import { deliverEdges } from "./deliver";

/** Collective. The length of each row that `gatherRows` will fill, by ascending index. */
export async function countEdges(
  team: Team,
  placement: Placement,
  edges: EdgeBuffer,
  direction: Direction,
  weighted: boolean,
): Promise<Int32Array> {
  const degrees = allocate(Int32Array, placement.count);
  let total = 0;
  await deliverEdges(team, placement, edges, direction, 1, (rows) => {
    loopsFor(rows.byteLength).countRows(rows, rows.length, shiftToLocal(placement, rows, 1), degrees);
    total += rows.length;
  });
  checkArrayFits(total, weighted ? 8 : 4, "edges");
  return degrees;
}

/**
 * Collective. Moves each edge into its source's row (`"out"`), its target's (`"in"`) or both.
 * The rows hold indices, unsorted.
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

/**
 * Every `stride`-th entry of `rows` is an owned index. Returns what to subtract from those to get their local numbers.
 * Unless this location owns a range, that takes rewriting them.
 */
function shiftToLocal(placement: Placement, rows: Int32Array, stride: number): number {
  if (placement.ordered) return rows[0]! - placement.local(rows[0]!);
  for (let i = 0; i < rows.length; i += stride) rows[i] = placement.local(rows[i]!);
  return 0;
}
