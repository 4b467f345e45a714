import type { DeviceArray } from "./element-types";

/** `rows` by `cols` elements from (`row`, `col`) on. An array counts as one row. */
export interface Rectangle {
  readonly row: number;
  readonly col: number;
  readonly rows: number;
  readonly cols: number;
}

/** The elements of a rectangle, row by row. */
export interface Patch {
  readonly area: Rectangle;
  readonly values: DeviceArray;
}

/** How far a stencil reaches along each axis. */
export interface Reach {
  readonly rows: number;
  readonly cols: number;
}

export const sizeOf = (area: Rectangle) => area.rows * area.cols;

export function intersect(a: Rectangle, b: Rectangle): Rectangle | undefined {
  const row = Math.max(a.row, b.row);
  const col = Math.max(a.col, b.col);
  const rows = Math.min(a.row + a.rows, b.row + b.rows) - row;
  const cols = Math.min(a.col + a.cols, b.col + b.cols) - col;
  return rows > 0 && cols > 0 ? { row, col, rows, cols } : undefined;
}

export function widen({ row, col, rows, cols }: Rectangle, reach: Reach): Rectangle {
  return { row: row - reach.rows, col: col - reach.cols, rows: rows + 2 * reach.rows, cols: cols + 2 * reach.cols };
}

/** The strips above, below, left and right of `area` that make it up to `widen(area, reach)`. */
export function stripsAround(area: Rectangle, reach: Reach): Rectangle[] {
  const outer = widen(area, reach);
  return [
    { ...outer, rows: reach.rows },
    { ...outer, row: area.row + area.rows, rows: reach.rows },
    { ...area, col: outer.col, cols: reach.cols },
    { ...area, col: area.col + area.cols, cols: reach.cols },
  ];
}

export function copyOverlap(source: Patch, target: Patch): void {
  const shared = intersect(source.area, target.area);
  if (shared === undefined) return;
  const startOf = ({ area }: Patch, row: number) => (row - area.row) * area.cols + shared.col - area.col;
  for (let row = shared.row; row < shared.row + shared.rows; row++) {
    const from = startOf(source, row);
    target.values.set(source.values.subarray(from, from + shared.cols), startOf(target, row));
  }
}
