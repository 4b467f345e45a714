import { specialise } from "../../actors/base/specialise";
import { isTypedArray } from "../../actors/base/typed-array";
import { flatten, productOf, unflatten } from "../partition/product";
import { allocate, type Elements, typeOf } from "./elements";
import type { Runs } from "./map";

/** Where a box of any number of axes lies in an array: its first cell, and the distance to the next along each axis. */
export interface Strided {
  readonly at: number;
  readonly strides: readonly number[];
}

/** A walk over an array: from `at`, `colStep` to the next element of a row and `rowStep` to the next row. */
export interface Strides {
  readonly at: number;
  readonly rowStep: number;
  readonly colStep: number;
}

export type RectangleCopier = <T>(
  target: Elements<T>,
  to: Strides,
  source: Elements<T>,
  from: Strides,
  rows: number,
  cols: number,
) => void;

const copyLoop: RectangleCopier = (target, to, source, from, rows, cols) => {
  const targetStep = to.colStep;
  const sourceStep = from.colStep;
  for (let row = 0; row < rows; row++) {
    let t = to.at + row * to.rowStep;
    let s = from.at + row * from.rowStep;
    for (let col = 0; col < cols; col++, t += targetStep, s += sourceStep) target[t] = source[s]!;
  }
};

/** Below this many elements a loop beats making a subarray for `set`. */
const SHORTEST_BULK_ROW = 64;

/** Returns a function that copies `rows` x `cols` elements between arrays of the same kinds as these two. */
export function copierFor(targetLike: Elements<unknown>, sourceLike: Elements<unknown>): RectangleCopier {
  const loop = specialise(copyLoop, targetLike.constructor, sourceLike.constructor);
  if (!isTypedArray(targetLike) || !isTypedArray(sourceLike)) return loop;
  return (target, to, source, from, givenRows, givenCols) => {
    const joined = to.rowStep === givenCols && from.rowStep === givenCols && to.colStep === 1 && from.colStep === 1;
    const rows = joined ? 1 : givenRows;
    const cols = joined ? givenRows * givenCols : givenCols;
    if (cols < SHORTEST_BULK_ROW || to.colStep !== 1 || from.colStep !== 1) {
      loop(target, to, source, from, rows, cols);
      return;
    }
    for (let row = 0; row < rows; row++) {
      const start = from.at + row * from.rowStep;
      const line = (source as unknown as Float64Array).subarray(start, start + cols);
      (target as unknown as Float64Array).set(line, to.at + row * to.rowStep);
    }
  };
}

/** Some rows and columns of a row-major block that is `width` wide. */
export interface Selection {
  readonly rows: Runs;
  readonly cols: Runs;
  readonly width: number;
}

function forEachRectangle(
  { rows, cols, width }: Selection,
  visit: (block: Strides, dense: Strides, rows: number, cols: number) => void,
): void {
  rows.forEachRun((rowOffset, rowCount, row, rowStep) => {
    cols.forEachRun((colOffset, colCount, col, colStep) => {
      const block = { at: row * width + col, rowStep: rowStep * width, colStep };
      visit(block, { at: rowOffset * cols.size + colOffset, rowStep: cols.size, colStep: 1 }, rowCount, colCount);
    });
  });
}

/** A dense copy of the selected elements. */
export function pack<T>(
  block: Elements<T>,
  selection: Selection,
  dense = allocate<T>(typeOf(block), selection.rows.size * selection.cols.size),
): Elements<T> {
  const copy = copierFor(dense, block);
  forEachRectangle(selection, (from, to, rows, cols) => copy(dense, to, block, from, rows, cols));
  return dense;
}

/** The reverse of `pack`. */
export function unpack<T>(block: Elements<T>, selection: Selection, dense: Elements<T>): void {
  const copy = copierFor(block, dense);
  forEachRectangle(selection, (to, from, rows, cols) => copy(block, to, dense, from, rows, cols));
}

/** Tiles of this side stay in cache while they are read across and written down. */
const TRANSPOSE_TILE = 32;

/** A row-major block of these extents with the order of its axes reversed, as a new array. */
export function transposeElements<T>(block: Elements<T>, ...counts: number[]): Elements<T> {
  const result = allocate<T>(typeOf(block), block.length);
  const copy = copierFor(result, block);
  const [rows, cols, between] = [counts[0]!, counts.at(-1)!, counts.slice(1, -1)];
  const sheets = productOf(between);
  for (let sheet = 0; sheet < sheets; sheet++) {
    const turned = flatten(unflatten(sheet, between).reverse(), between.toReversed());
    for (let row = 0; row < rows; row += TRANSPOSE_TILE) {
      for (let col = 0; col < cols; col += TRANSPOSE_TILE) {
        const to = { at: (col * sheets + turned) * rows + row, rowStep: 1, colStep: sheets * rows };
        const from = { at: (row * sheets + sheet) * cols + col, rowStep: sheets * cols, colStep: 1 };
        copy(result, to, block, from, Math.min(TRANSPOSE_TILE, rows - row), Math.min(TRANSPOSE_TILE, cols - col));
      }
    }
  }
  return result;
}
