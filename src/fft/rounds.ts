/** Cuts the work at a stop into rounds. In a round, each location transforms a box of whole lines that fits the cache. */
import { alongAxes, type Layout } from "../containers/core/layout";
import { type Piece, type Pieces, sharedAlongAxes } from "../containers/core/pieces";
import { staggered } from "../kernels/fft/spares";
import { BlockDomain, type Domain } from "../partition/domain";
import { flattened, pairsOf, productOf, unflatten } from "../partition/product";
import { windowOf } from "../partition/window";
import type { Stop } from "./route";

/** Smaller rounds were no faster: they fit a nearer cache, but take more messages. */
const ROUND_POINTS = 2 ** 17;
/** With many locations a round grows, so that its messages stay worth sending. */
const POINTS_FOR_EACH_LOCATION = 2 ** 12;
/** Lines that lie side by side are taken at least this many at a time, as memory is slow to read in short stretches. */
const LEAST_SIDE_BY_SIDE = 64;

/** The same blocks, with all axes from `first` on taken as one. */
export function joinedFrom(layout: Layout, first: number): Layout {
  const { axes } = layout;
  if (first >= axes.length - 1) return layout;
  return layout.derived(`joined from ${first}`, () =>
    layout.with(alongAxes([...axes.slice(0, first), flattened(axes.slice(first))])),
  );
}

/** Positions in a location's block. */
export interface Box {
  readonly starts: readonly number[];
  readonly shape: readonly number[];
}

/** How one location's block at a stop is cut into boxes. Any location can work this out for any other. */
export class Rounds {
  readonly count: number;
  /** The location's indices along each axis. */
  readonly indices: readonly Domain[];
  /** The shape of the largest box. */
  readonly extents: readonly number[];
  readonly #counts: readonly number[];

  constructor({ layout, axes }: Stop, rank: number) {
    this.indices = layout.axesOf(rank);
    const extents = this.indices.map(({ size }) => size);
    const last = extents.length - 1;
    const points = Math.max(ROUND_POINTS, POINTS_FOR_EACH_LOCATION * layout.locations);
    let lines = points / productOf(axes.map((axis) => layout.lengths[axis]!));
    if (!axes.includes(last)) lines = Math.max(lines, LEAST_SIDE_BY_SIDE);
    for (let axis = last; axis >= 0; axis--) {
      const size = extents[axis]!;
      if (axes.includes(axis) || size === 0) continue;
      const cuts = Math.max(1, Math.round(size / lines));
      const even = Math.ceil(size / cuts);
      extents[axis] = Math.min(size, axis === last ? staggered(even) : even);
      lines = cuts > 1 ? 1 : lines / size;
    }
    this.extents = extents;
    this.#counts = this.indices.map(({ size }, axis) => (size === 0 ? 0 : Math.ceil(size / extents[axis]!)));
    this.count = productOf(this.#counts);
  }

  /** Undefined after the last round. */
  boxAt(round: number): Box | undefined {
    if (round >= this.count) return undefined;
    const starts = unflatten(round, this.#counts).map((place, axis) => place * this.extents[axis]!);
    return {
      starts,
      shape: starts.map((start, axis) => Math.min(this.extents[axis]!, this.indices[axis]!.size - start)),
    };
  }
}

/** The given positions of a block of `shape`, with the axes from `split` on taken as columns. */
function pieceOf(positions: readonly Domain[], shape: readonly number[], split: number): Piece {
  let [rows, cols]: Domain[] = [new BlockDomain(0, 1), positions[split]!];
  for (let axis = 0; axis < split; axis++) rows = pairsOf(rows!, positions[axis]!, shape[axis]!);
  for (let axis = split + 1; axis < shape.length; axis++) cols = pairsOf(cols!, positions[axis]!, shape[axis]!);
  return { rows: rows!, cols: cols!, width: productOf(shape.slice(split)) };
}

/** Relates the boxes of a stop to the blocks of another layout, which their points come from or go to. */
export class Overlaps {
  /** How many rounds this location has a part in, for its own boxes or for others'. */
  readonly count: number;
  readonly #stop: Stop;
  readonly #layout: Layout;
  readonly #own: Rounds;
  readonly #atStop: ReadonlyMap<number, Domain[]>;
  readonly #inBlock: { peer: number; rounds: Rounds; positions: Domain[] }[];

  constructor(stop: Stop, own: Rounds, layout: Layout) {
    this.#stop = stop;
    this.#layout = layout;
    this.#own = own;
    this.#atStop = sharedAlongAxes(stop.layout, layout);
    this.#inBlock = Array.from(sharedAlongAxes(layout, stop.layout), ([peer, positions]) => ({
      peer,
      rounds: new Rounds(stop, peer),
      positions,
    }));
    this.count = this.#inBlock.reduce((most, { rounds }) => Math.max(most, rounds.count), own.count);
  }

  /** What this location's box of a round shares with each rank's block. */
  piecesOfBox(round: number): Pieces {
    const pieces = new Map<number, Piece>();
    const box = this.#own.boxAt(round);
    if (box === undefined) return pieces;
    const { starts, shape } = box;
    for (const [peer, positions] of this.#atStop) {
      const within = positions.map((all, axis) =>
        windowOf(all, starts[axis]!, starts[axis]! + shape[axis]!, starts[axis]!),
      );
      if (within.every(({ size }) => size > 0)) pieces.set(peer, pieceOf(within, shape, this.#splitOf(box)));
    }
    return pieces;
  }

  /** What this location's block shares with each rank's box of a round. */
  piecesOfBlock(round: number): Pieces {
    const pieces = new Map<number, Piece>();
    const { localAxes } = this.#layout;
    const shape = localAxes.map(({ size }) => size);
    for (const { peer, rounds, positions } of this.#inBlock) {
      const box = rounds.boxAt(round);
      if (box === undefined) continue;
      const within = positions.map((all, axis) => {
        const [own, theirs, start] = [localAxes[axis]!, rounds.indices[axis]!, box.starts[axis]!];
        const [first, last] = [theirs.at(start), theirs.at(start + box.shape[axis]! - 1)];
        return windowOf(all, own.countBelow(first), own.countBelow(last + 1), 0);
      });
      if (within.every(({ size }) => size > 0)) pieces.set(peer, pieceOf(within, shape, this.#splitOf(box)));
    }
    return pieces;
  }

  /** The last axis that the box or the layout cuts. Later axes are whole at both ends, so they only lengthen its rows. */
  #splitOf({ shape }: Box): number {
    const { lengths } = this.#stop.layout;
    const isCut = (size: number, axis: number) => size < lengths[axis]! || this.#layout.axes[axis]!.size > 1;
    return Math.max(0, shape.findLastIndex(isCut));
  }
}
