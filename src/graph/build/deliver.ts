import { probeOf } from "../../../actors/gang/internals";
import { exchangeAndAgree } from "../../../actors/team/exchange";
import { Neighbours } from "../../../actors/team/neighbours";
import type { Team } from "../../../actors/team/team";
import { type EdgeBlock, type EdgeBuffer, MAX_BLOCK_EDGES } from "../../formats/edge-lists/edge-buffer";
import { Scratch } from "../../kernels/allocate";
import { loopsFor } from "../loops/library";
import { boundsOf } from "../storage/columns";
import type { Placement } from "../storage/placement";
import type { Direction } from "../storage/shard";

/** The 32-bit words that an edge travels as: its row's index alone, also its target's, or also its weight. */
export type Width = 1 | 2 | 4;

/** The first position and the stride, in a block's sources and targets by turns, of the ends whose rows get the edge. */
export const ENDS_TO_TAKE = { out: [0, 2], in: [1, 2], both: [0, 1] } as const;

const NO_EDGES: EdgeBlock = { ends: new Int32Array(0), weights: undefined };

/** Splits blocks by destination, always into the same memory. */
class Packer {
  private readonly placement: Placement;
  private readonly direction: Direction;
  private readonly width: Width;
  private readonly owners: Int32Array;
  private readonly words: Int32Array;
  private readonly ends: Int32Array;

  constructor(size: number, placement: Placement, direction: Direction, width: Width, blockEdges: number) {
    this.placement = placement;
    this.direction = direction;
    this.width = width;
    this.owners = new Int32Array(2 * blockEdges);
    this.words = new Int32Array(2 * blockEdges * width);
    this.ends = new Int32Array(size);
  }

  pack({ ends: given, weights }: EdgeBlock): Map<number, Int32Array> {
    const { owners, words, ends, width, direction } = this;
    this.placement.findOwners(given, owners);
    const [first, stride] = ENDS_TO_TAKE[direction];
    const { packEdges } = loopsFor(given.byteLength);
    packEdges(given, weights ?? null, given.length, first, stride, owners, ends.length, ends, width, words);
    const parcels = new Map<number, Int32Array>();
    for (let rank = 0, from = 0; rank < ends.length; from = ends[rank++]!) {
      if (ends[rank]! > from) parcels.set(rank, words.subarray(width * from, width * ends[rank]!));
    }
    return parcels;
  }
}

/**
 * Collective. Sends each edge to the owner of its source (`"out"`), of its target (`"in"`) or of both, a block at a
 * time. Parcels are announced first, so that they can land in the same memory again and again: `take` must not keep one.
 */
export async function deliverEdges(
  team: Team,
  placement: Placement,
  edges: EdgeBuffer,
  direction: Direction,
  width: Width,
  take: (words: Int32Array) => void,
): Promise<void> {
  const packer = new Packer(team.size, placement, direction, width, Math.min(edges.length, MAX_BLOCK_EDGES));
  const inbox = new Scratch<Int32Array>(Int32Array);
  const blocks = edges.blocks();
  const probe = probeOf(team.parent);
  for (let round = 1, goesOn = true; goesOn; round++) {
    if (round <= blocks.length) probe.progress("sorting edges", round, blocks.length);
    const parcels = packer.pack(blocks[round - 1] ?? NO_EDGES);
    const own = parcels.get(team.rank);
    parcels.delete(team.rank);
    const lengths = new Map([...parcels].map(([rank, { length }]) => [rank, length]));
    const { received, total } = await exchangeAndAgree(team, lengths, round < blocks.length, (a, b) => a || b);
    goesOn = total;

    const bounds = boundsOf([...received.values()]);
    const arrived = inbox.take(bounds.at(-1)!);
    const plan = new Neighbours([...parcels.keys()], [...received.keys()]);
    const placeFor = (k: number) => arrived.subarray(bounds[k], bounds[k + 1]);
    await plan.swap(team, (k) => parcels.get(plan.targets[k]!), placeFor).received;
    if (own !== undefined) take(own);
    if (arrived.length > 0) take(arrived);
  }
}

/**
 * Every `stride`-th entry of `rows` is an owned index. Returns what to subtract from those to get their local numbers.
 * Unless this location owns a range, that takes rewriting them.
 */
export function shiftToLocal(placement: Placement, rows: Int32Array, stride: number): number {
  if (placement.ordered) return rows[0]! - placement.local(rows[0]!);
  for (let i = 0; i < rows.length; i += stride) rows[i] = placement.local(rows[i]!);
  return 0;
}
