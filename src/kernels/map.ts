import { specialise } from "../../actors/base/specialise";
import type { Elements, Sink } from "./elements";

/** Indices in order, as arithmetic progressions. A partition's domain is one. */
export interface Runs {
  readonly size: number;
  forEachRun(visit: (offset: number, count: number, first: number, step: number) => void): void;
}

/** The global indices of a dense row-major block. Without `rows`, it is one row and callbacks get one index. */
export interface Indices {
  readonly rows?: Runs | undefined;
  readonly cols: Runs;
}

/** A rectangle of the block whose rows and columns are each one progression. */
interface Tile {
  flat: boolean;
  offset: number;
  width: number;
  rows: number;
  row: number;
  rowStep: number;
  cols: number;
  col: number;
  colStep: number;
}

type Callback<U> = (...args: unknown[]) => U;

/** Calls are kept short so that the engine enters fully optimised code, rather than replacing a running loop. */
const TILE_ELEMENTS = 8192;

function forEachTile({ rows, cols }: Indices, visit: (tile: Tile) => void): void {
  const width = cols.size;
  const tile = { flat: rows === undefined, offset: 0, width, rows: 0, row: 0, rowStep: 0, cols: 0, col: 0, colStep: 0 };
  const rowsAtOnce = Math.ceil(TILE_ELEMENTS / width);
  const visitRows = (rowOffset: number, rowCount: number, row: number, rowStep: number) => {
    for (let r = 0; r < rowCount; r += rowsAtOnce) {
      tile.rows = Math.min(rowsAtOnce, rowCount - r);
      tile.row = row + r * rowStep;
      tile.rowStep = rowStep;
      cols.forEachRun((colOffset, colCount, col, colStep) => {
        for (let c = 0; c < colCount; c += TILE_ELEMENTS) {
          tile.offset = (rowOffset + r) * width + colOffset + c;
          tile.cols = Math.min(TILE_ELEMENTS, colCount - c);
          tile.col = col + c * colStep;
          tile.colStep = colStep;
          visit(tile);
        }
      });
    }
  };
  if (rows === undefined) visitRows(0, 1, 0, 1);
  else rows.forEachRun(visitRows);
}

function generateLoop<U>(sink: Sink<U>, f: Callback<U>, tile: Tile): void {
  const { flat, offset, width, rows, row, rowStep, cols, col, colStep } = tile;
  let out = sink.values;
  for (let r = 0; r < rows; r++) {
    const i = row + r * rowStep;
    for (let k = offset + r * width, end = k + cols, j = col; k < end; k++, j += colStep) {
      const value = flat ? f(j) : f(i, j);
      if (typeof value !== "number" && sink.numeric) out = sink.widen(value);
      out[k] = value;
    }
  }
}

function mapLoop<T, U>(sink: Sink<U>, source: Elements<T>, f: Callback<U>, tile: Tile): void {
  const { flat, offset, width, rows, row, rowStep, cols, col, colStep } = tile;
  let out = sink.values;
  for (let r = 0; r < rows; r++) {
    const i = row + r * rowStep;
    for (let k = offset + r * width, end = k + cols, j = col; k < end; k++, j += colStep) {
      const value = flat ? f(source[k], j) : f(source[k], i, j);
      if (typeof value !== "number" && sink.numeric) out = sink.widen(value);
      out[k] = value;
    }
  }
}

function zipLoop<A, B, U>(sink: Sink<U>, a: Elements<A>, b: Elements<B>, f: Callback<U>, tile: Tile): void {
  const { flat, offset, width, rows, row, rowStep, cols, col, colStep } = tile;
  let out = sink.values;
  for (let r = 0; r < rows; r++) {
    const i = row + r * rowStep;
    for (let k = offset + r * width, end = k + cols, j = col; k < end; k++, j += colStep) {
      const value = flat ? f(a[k], b[k], j) : f(a[k], b[k], i, j);
      if (typeof value !== "number" && sink.numeric) out = sink.widen(value);
      out[k] = value;
    }
  }
}

/** Stores `f(...index)` for each index. */
export function generateElements<U>(sink: Sink<U>, f: (...index: number[]) => U, indices: Indices): void {
  const loop = specialise(generateLoop, f, sink.values.constructor, indices.rows === undefined);
  forEachTile(indices, (tile) => loop(sink, f as Callback<U>, tile));
}

/** Stores `f(element, ...index)` for each element. The sink may be the source itself. */
export function mapElements<T, U>(
  sink: Sink<U>,
  source: Elements<T>,
  f: (value: T, ...index: number[]) => U,
  indices: Indices,
): void {
  const loop = specialise(mapLoop, f, sink.values.constructor, source.constructor, indices.rows === undefined);
  forEachTile(indices, (tile) => loop(sink, source, f as Callback<U>, tile));
}

/** Stores `f(a's element, b's element, ...index)` for each position. The sink may be either source. */
export function zipElements<A, B, U>(
  sink: Sink<U>,
  a: Elements<A>,
  b: Elements<B>,
  f: (a: A, b: B, ...index: number[]) => U,
  indices: Indices,
): void {
  const loop = specialise(
    zipLoop,
    f,
    sink.values.constructor,
    a.constructor,
    b.constructor,
    indices.rows === undefined,
  );
  forEachTile(indices, (tile) => loop(sink, a, b, f as Callback<U>, tile));
}
