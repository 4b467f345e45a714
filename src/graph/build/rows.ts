import { probeOf } from "../../../actors/gang/internals";
import { exchangeInRounds } from "../../../actors/team/exchange";
import type { Team } from "../../../actors/team/team";
import { type EdgeBlock, type EdgeBuffer, MAX_BLOCK_EDGES } from "../../formats/edge-lists/edge-buffer";
import { boundsOf } from "../storage/columns";
import { checkArrayFits } from "../storage/limits";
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

/** Collective. The length of each row that `gatherRows` will fill. */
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
      countRows(ends, placement, degrees);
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
  placement: Placement,
  edges: EdgeBuffer,
  direction: Direction,
  weighted: boolean,
  degrees: Int32Array,
): Promise<Adjacency> {
  const packer = new Packer(team.size, placement, direction, Math.min(edges.length, MAX_BLOCK_EDGES), weighted);
  const offsets = boundsOf(degrees);
  const total = offsets.at(-1)!;
  const rows = { offsets, targets: new Int32Array(total), weights: weighted ? new Float64Array(total) : undefined };
  const next = offsets.slice();
  await stream(
    team,
    edges,
    (block) => packer.pack(block, true),
    (parcel) => fillRows(parcel, placement, next, rows),
  );
  return rows;
}

function countRows(rowIndices: Int32Array, placement: Placement, degrees: Int32Array): void {
  for (let i = 0; i < rowIndices.length; i++) degrees[placement.local(rowIndices[i]!)]!++;
}

function fillRows({ ends, weights }: Parcel, placement: Placement, next: Int32Array, rows: Adjacency): void {
  for (let i = 0; i < ends.length; i += 2) {
    const edge = next[placement.local(ends[i]!)]!++;
    rows.targets[edge] = ends[i + 1]!;
    if (weights !== undefined) rows.weights![edge] = weights[i >>> 1]!;
  }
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
