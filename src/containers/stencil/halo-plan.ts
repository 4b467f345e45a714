import type { Partition1D } from "../../partition/partition";
import { combinations, productOf } from "../../partition/product";
import type { Layout } from "../core/layout";
import { type Box, countsOf, isEmpty, modulo } from "./box";

/** Stencils treat an array as a matrix of one row. For an array, this puts `forRow` before the value of its one axis. */
export const withRow = <V>(values: readonly V[], forRow: V): readonly V[] =>
  values.length === 1 ? [forRow, values[0]!] : values;

/** The indices that this location holds. Every part of the layout must be a range. */
export function blockBox({ localAxes }: Layout): Box {
  return {
    start: withRow(
      localAxes.map((own) => own.start),
      0,
    ),
    end: withRow(
      localAxes.map((own) => own.end),
      1,
    ),
  };
}

/** Cells that one location reads and another, or the same one across a wrapped edge, holds. */
export interface HaloPiece {
  /** Their indices as the reading location counts them, which run past the edge if it wraps. */
  readonly box: Box;
  /** The global index of the first, which differs from the box's start only across a wrapped edge. */
  readonly source: readonly number[];
  /** Where they start in the route's message, in which they lie dense and row-major. */
  readonly at: number;
}

/** The cells that travel to or from one peer, as one message of `length` elements. */
export interface HaloRoute {
  readonly peer: number;
  readonly pieces: readonly HaloPiece[];
  readonly length: number;
}

export interface HaloPlan {
  /** What this location reads from its own block across wrapped edges. */
  readonly own: HaloRoute;
  /** Both lists name the same peers in the same order. */
  readonly outgoing: readonly HaloRoute[];
  readonly incoming: readonly HaloRoute[];
}

/** A stretch of one axis that lies in one part. */
interface Segment {
  readonly start: number;
  readonly end: number;
  readonly source: number;
}

/** The indices within `depth` of a part, by the part that holds them. */
function segmentsAround(axis: Partition1D, part: number, depth: number, wraps: boolean): Map<number, Segment[]> {
  const own = axis.domain(part);
  const stop = wraps ? own.end + depth : Math.min(axis.length, own.end + depth);
  const byOwner = new Map<number, Segment[]>();
  for (let start = wraps ? own.start - depth : Math.max(0, own.start - depth); start < stop; ) {
    const source = modulo(start, axis.length);
    const owner = axis.find(source);
    const end = Math.min(stop, start + axis.domain(owner).end - source);
    if (!byOwner.has(owner)) byOwner.set(owner, []);
    byOwner.get(owner)!.push({ start, end, source });
    start = end;
  }
  return byOwner;
}

function routeOf(peer: number, pieces: readonly Segment[][]): HaloRoute {
  let length = 0;
  const placed = pieces.map((segments) => {
    const box = { start: segments.map(({ start }) => start), end: segments.map(({ end }) => end) };
    const at = length;
    length += productOf(countsOf(box));
    return { box, source: segments.map(({ source }) => source), at };
  });
  return { peer, pieces: placed, length };
}

/**
 * Local. Who holds the cells within `depths` of this location's block, corners included, and who needs its own.
 * Every part of `layout` is a range, and an array counts as one row. The cost grows with the neighbours, not with the gang.
 */
export function haloPlanOf(layout: Layout, depths: readonly number[], wraps: readonly boolean[]): HaloPlan {
  const block = blockBox(layout);
  if (isEmpty(block)) return { own: routeOf(layout.rank, []), outgoing: [], incoming: [] };
  const axes = withRow(layout.axes, layout.rows);
  const ownParts = axes.map((axis, k) => axis.find(block.start[k]!));
  const around = (k: number, part: number) => segmentsAround(axes[k]!, part, depths[k]!, wraps[k]!);
  const read = ownParts.map((part, k) => around(k, part));
  // Reach is mutual, so the parts that this one reads from are also the parts that read from it.
  const supplied = read.map(
    (owners, k) => new Map([...owners.keys()].map((part) => [part, around(k, part).get(ownParts[k]!)!])),
  );
  const piecesOf = (segments: Map<number, Segment[]>[], parts: number[]) =>
    combinations(parts.map((part, k) => segments[k]!.get(part)!));
  const neighbours = combinations(read.map((owners) => [...owners.keys()])).filter((parts) =>
    parts.some((part, k) => part !== ownParts[k]),
  );
  const routes = (segments: Map<number, Segment[]>[]) =>
    neighbours.map((parts) => routeOf(layout.rankOfParts(parts.slice(-layout.dimensions)), piecesOf(segments, parts)));
  const wrapped = piecesOf(read, ownParts).filter((segments) => segments.some(({ start, source }) => start !== source));
  return { own: routeOf(layout.rank, wrapped), outgoing: routes(supplied), incoming: routes(read) };
}
