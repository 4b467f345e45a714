import { checkNotPromise } from "../../../actors/base/checks";
import type { Operator } from "../../kernels/fold";
import { colLines, type Lines, rowLines } from "../../kernels/lines";
import { balanced } from "../../partition/contiguous";
import type { Partition1D } from "../../partition/partition";
import { firstRanks, isContiguous, type Layout } from "../core/layout";
import { ascending, type Holders, rememberHolders } from "./holders";

/** `"row"` goes along each row, across the columns; `"col"` goes down each column. */
export type Axis = "row" | "col";

/** The partition that cuts the lines. */
export const cutOf = (layout: Layout, axis: Axis): Partition1D => (axis === "row" ? layout.cols : layout.rows);

/** A layout on the same process grid, with the same lines on each location, in which they are cut into ranges. */
export function contiguousAlong(layout: Layout, axis: Axis): Layout {
  return layout.derived(`ranges along ${axis}`, () => {
    const cut = cutOf(layout, axis);
    if (isContiguous(cut)) return layout;
    const ranges = balanced(cut.length, cut.size);
    return layout.with(axis === "row" ? { cols: ranges } : { rows: ranges });
  });
}

/** The local stretches of the lines. */
export function localLines({ localRows, localCols }: Layout, axis: Axis): Lines {
  return (axis === "row" ? rowLines : colLines)(localRows.size, localCols.size);
}

/** The ranks that share this location's lines, by their place in the process grid. None if the grid leaves it out. */
export function ranksAlong(layout: Layout, axis: Axis): number[] {
  const position = layout.positionOf(layout.rank);
  if (position === undefined) return [];
  const rankOf = (part: number) =>
    axis === "row" ? layout.rankAt(position[0], part) : layout.rankAt(part, position[1]);
  return Array.from({ length: cutOf(layout, axis).size }, (_, part) => rankOf(part));
}

/** The same ranks, in the order of their stretches. */
export function ranksInLineOrder(layout: Layout, axis: Axis): Holders {
  return rememberHolders(layout, axis, () => {
    const cut = cutOf(layout, axis);
    const stretches = ranksAlong(layout, axis).map((rank, part) => ({ rank, start: cut.domain(part).start }));
    const ranks = stretches.sort((a, b) => a.start - b.start).map(({ rank }) => rank);
    return ranks.length === layout.locations && ascending(ranks) ? firstRanks(ranks.length) : ranks;
  });
}

/** Combines two lists that hold one value per line. An empty list stands for an empty stretch. */
export function perLine<T>(call: string, op: Operator<T>): Operator<readonly T[]> {
  const name = `${call}: the operator`;
  return (a, b) =>
    a.length === 0 ? b : b.length === 0 ? a : a.map((value, line) => checkNotPromise(name, op(value, b[line]!)));
}
