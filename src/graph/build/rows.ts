import { probeOf } from "../../../actors/gang/internals";
import { exchangeInRounds } from "../../../actors/team/exchange";
import type { Team } from "../../../actors/team/team";
import { type EdgeBlock, type EdgeBuffer, MAX_BLOCK_EDGES } from "../../formats/edge-lists/edge-buffer";
import { allocateToFill } from "../../kernels/allocate";
import { loopsFor } from "../loops/library";
import { boundsOf } from "../storage/columns";
import { checkArrayFits } from "../storage/limits";
import type { Numbering } from "../storage/numbering";
import type { Placement } from "../storage/placement";
import type { Adjacency, Direction } from "../storage/shard";

/** Edges on their way to the owner of their row. `ends` holds the row's index, and then the target's if wanted. */
interface Parcel {
  ends: Int32Array;
  weights: Float64Array | undefined;
}

const NO_EDGES: EdgeBlock = { ends: new Int32Array(0), weights: undefined };

/** Collective. Sends each block of edges to the owners of their rows, so that only a block is ever in transit. */
async function stream(
  team: Team,
  edges: EdgeBuffer,
  pack: (block: EdgeBlock) => Map<number, Parcel>,
  take: (parcel: Parcel) => void,
): Promise<void> {
  const blocks = edges.blocks();
  const probe = probeOf(team.parent);
  let round = 0;
  const nextBlock = () => {
    if (round < blocks.length) probe.progress("sorting edges", round + 1, blocks.length);
    return { parcels: pack(blocks[round++] ?? NO_EDGES), hasMore: round < blocks.length };
  };
  await exchangeInRounds(team, 16 * MAX_BLOCK_EDGES * team.size, nextBlock, take);
}

/** Collective. The length of each row that `gatherRows` will fill, by ascending index. */
export async function countEdges(
  team: Team,
  placement: Placement,
  edges: EdgeBuffer,
  direction: Direction,
  weighted: boolean,
): Promise<Int32Array> {
  const packer = new Packer(team.size, placement, direction, Math.min(edges.length, MAX_BLOCK_EDGES), false);
  const degrees = new Int32Array(placement.count);
  let total = 0;
  await stream(
    team,
    edges,
    (block) => packer.pack(block, false),
    ({ ends }) => {
      loopsFor(ends.byteLength).countRows(ends, ends.length, shiftToLocal(placement, ends, 1), degrees);
      total += ends.length;
    },
  );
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
  const packer = new Packer(team.size, placement, direction, Math.min(edges.length, MAX_BLOCK_EDGES), weighted);
  const offsets = boundsOf(numbering.byLocalNumber(degrees));
  const total = offsets.at(-1)!;
  const rows = {
    offsets,
    targets: allocateToFill(Int32Array, total),
    weights: weighted ? allocateToFill(Float64Array, total) : undefined,
  };
  const next = numbering.byIndex(offsets.slice(0, -1));
  await stream(
    team,
    edges,
    (block) => packer.pack(block, true),
    ({ ends, weights = null }) => {
      const first = shiftToLocal(placement, ends, 2);
      loopsFor(ends.byteLength).fillRows(
        ends,
        weights,
        ends.length / 2,
        first,
        next,
        rows.targets,
        rows.weights ?? null,
      );
    },
  );
  return rows;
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

/** Splits blocks by destination, always into the same memory. */
class Packer {
  private readonly size: number;
  private readonly placement: Placement;
  private readonly direction: Direction;
  private readonly owners: Int32Array;
  private readonly ends: Int32Array;
  private readonly weights: Float64Array | undefined;

  constructor(size: number, placement: Placement, direction: Direction, blockEdges: number, weighted: boolean) {
    this.size = size;
    this.placement = placement;
    this.direction = direction;
    this.owners = new Int32Array(2 * blockEdges);
    this.ends = new Int32Array(4 * blockEdges);
    this.weights = weighted ? new Float64Array(2 * blockEdges) : undefined;
  }

  pack(block: EdgeBlock, withTargets: boolean): Map<number, Parcel> {
    const { owners, ends, placement } = this;
    const weights = withTargets ? this.weights : undefined;
    const given = block.ends;
    // Position i stands for the edge as seen from given[i], whose other end is given[i ^ 1].
    const first = this.direction === "in" ? 1 : 0;
    const stride = this.direction === "both" ? 1 : 2;
    const lengths = new Int32Array(this.size);
    for (let i = first; i < given.length; i += stride) {
      const isLoopAgain = stride === 1 && (i & 1) === 1 && given[i] === given[i - 1];
      owners[i] = isLoopAgain ? -1 : placement.owner(given[i]!);
      if (!isLoopAgain) lengths[owners[i]!]!++;
    }
    const bounds = boundsOf(lengths);
    const next = bounds.slice();
    const width = withTargets ? 2 : 1;
    for (let i = first; i < given.length; i += stride) {
      if (owners[i]! < 0) continue;
      const position = next[owners[i]!]!++;
      ends[width * position] = given[i]!;
      if (withTargets) ends[2 * position + 1] = given[i ^ 1]!;
      if (weights !== undefined) weights[position] = block.weights?.[i >>> 1] ?? 1;
    }
    const parcels = new Map<number, Parcel>();
    for (let rank = 0; rank < this.size; rank++) {
      const [from, to] = [bounds[rank]!, bounds[rank + 1]!];
      if (to > from)
        parcels.set(rank, { ends: ends.subarray(width * from, width * to), weights: weights?.subarray(from, to) });
    }
    return parcels;
  }
}
