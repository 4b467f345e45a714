/** Indices in order, as arithmetic progressions. A partition's domain is one. */
export interface Runs {
  readonly size: number;
  forEachRun(visit: (offset: number, count: number, first: number, step: number) => void): void;
}

/** The global indices of a dense row-major block. Without `rows`, it is one row and callbacks get one index. */
export interface Indices {
  /** The axes before the rows, if there are more than two. */
  readonly outer?: readonly Runs[] | undefined;
  readonly rows?: Runs | undefined;
  readonly cols: Runs;
}

/** A rectangle of the block whose rows and columns are each one progression. */
export interface Tile {
  readonly outer: number[];
  offset: number;
  readonly width: number;
  rows: number;
  row: number;
  rowStep: number;
  cols: number;
  col: number;
  colStep: number;
}

export const axesOf = ({ outer = [], rows, cols }: Indices): Runs[] => [...outer, ...(rows ? [rows] : []), cols];

/** The indices 0 up to `size`, for a loop whose callback ignores where an element lies. */
export function counting(size: number): Indices {
  return { cols: { size, forEachRun: (visit) => visit(0, size, 0, 1) } };
}

export function describeRuns(runs: Runs): { count: number; consecutive: boolean; wide: boolean } {
  const facts = { count: 0, consecutive: true, wide: false };
  runs.forEachRun((_offset, count, first, step) => {
    facts.count++;
    facts.consecutive &&= step === 1 || count === 1;
    facts.wide ||= Math.max(first, first + count * step) >= 2 ** 31;
  });
  return facts;
}

/**
 * Visits a block in tiles of less than twice `limit` elements. The same object is passed each time.
 * With `inOrder`, each tile's elements follow the last one's, which takes more tiles if a row has several runs.
 */
export function forEachTile(indices: Indices, limit: number, inOrder: boolean, visit: (tile: Tile) => void): void {
  const { outer = [], rows, cols } = indices;
  const width = cols.size;
  if (width === 0) return;
  const tile: Tile = { outer: [], offset: 0, width, rows: 0, row: 0, rowStep: 0, cols: 0, col: 0, colStep: 0 };
  const rowsAtOnce = inOrder && describeRuns(cols).count > 1 ? 1 : Math.ceil(limit / width);
  const visitRows = (rowOffset: number, rowCount: number, row: number, rowStep: number) => {
    for (let r = 0; r < rowCount; r += rowsAtOnce) {
      tile.rows = Math.min(rowsAtOnce, rowCount - r);
      tile.row = row + r * rowStep;
      tile.rowStep = rowStep;
      cols.forEachRun((colOffset, colCount, col, colStep) => {
        for (let c = 0; c < colCount; c += limit) {
          tile.offset = (rowOffset + r) * width + colOffset + c;
          tile.cols = Math.min(limit, colCount - c);
          tile.col = col + c * colStep;
          tile.colStep = colStep;
          visit(tile);
        }
      });
    }
  };
  const descend = (axis: number, position: number): void => {
    const runs = outer[axis] ?? rows!;
    runs.forEachRun((offset, count, first, step) => {
      if (axis === outer.length) visitRows(position * runs.size + offset, count, first, step);
      for (let k = 0; axis < outer.length && k < count; k++) {
        tile.outer[axis] = first + k * step;
        descend(axis + 1, position * runs.size + offset + k);
      }
    });
  };
  if (rows === undefined) visitRows(0, 1, 0, 1);
  else descend(0, 0);
}

/** Some positions of every row, or of every column. */
export interface Band {
  lines: number;
  lineStep: number;
  first: number;
  step: number;
  count: number;
}
