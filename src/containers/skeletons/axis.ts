import type { Gang } from "../../../actors/gang/gang";
import type { Operator } from "../../kernels/fold";
import { colLines, type Lines, rowLines } from "../../kernels/lines";
import { balanced } from "../../partition/contiguous";
import type { Partition1D } from "../../partition/partition";
import { isContiguous, type Layout } from "../core/layout";

/** `"row"` goes along each row, across the columns; `"col"` goes down each column. */
export type Axis = "row" | "col";

/** The partition that cuts the lines. */
export const cutOf = (layout: Layout, axis: Axis): Partition1D => (axis === "row" ? layout.cols : layout.rows);

/** A layout on the same process grid, with the same lines on each location, in which they are cut into ranges. */
export function contiguousAlong(layout: Layout, axis: Axis): Layout {
  const cut = cutOf(layout, axis);
  if (isContiguous(cut)) return layout;
  const ranges = balanced(cut.length, cut.size);
  return layout.with(axis === "row" ? { cols: ranges } : { rows: ranges });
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
export function ranksInLineOrder(layout: Layout, axis: Axis): number[] {
  const cut = cutOf(layout, axis);
  const stretches = ranksAlong(layout, axis).map((rank, part) => ({ rank, start: cut.domain(part).start }));
  return stretches.sort((a, b) => a.start - b.start).map(({ rank }) => rank);
}

/** Combines two lists that hold one value per line. An empty list stands for an empty stretch. */
export function perLine<T>(op: Operator<T>): Operator<readonly T[]> {
  return (a, b) => (a.length === 0 ? b : b.length === 0 ? a : a.map((value, line) => op(value, b[line]!)));
}

/** Runs `body` on the sub-gang of `ranks`, which this location belongs to, and numbered in that order. */
export async function among<R>(team: Gang, ranks: readonly number[], body: (group: Gang) => Promise<R>): Promise<R> {
  const group = team.subgroup(ranks)!;
  try {
    return await body(group);
  } finally {
    group.dispose();
  }
}
