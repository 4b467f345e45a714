import type { Elements, Sink } from "./elements";
import { instantiate } from "./instantiate";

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
  offset: number;
  width: number;
  rows: number;
  row: number;
  rowStep: number;
  cols: number;
  col: number;
  colStep: number;
}

type Callback = (...args: unknown[]) => unknown;
type Values = Elements<unknown>;
type Apply = (f: Callback, a: Values, b: Values, k: number, row: number, col: number) => unknown;

interface Constants {
  /** How many arrays the callback gets an element of. */
  readonly sources: 0 | 1 | 2;
  readonly flat: boolean;
  /** Whether the columns are consecutive and below 2^31, which spares the index arithmetic its overflow checks. */
  readonly simple: boolean;
}

/**
 * The first one to four elements of a row go singly, and the rest by fours, which share their bounds checks.
 * Without that, a light callback took 1.6 times a hand-written loop.
 */
function makeLoop({ sources, flat, simple }: Constants) {
  const withOneIndex: Apply[] = [
    (f, _a, _b, _k, _row, col) => f(col),
    (f, a, _b, k, _row, col) => f(a[k], col),
    (f, a, b, k, _row, col) => f(a[k], b[k], col),
  ];
  const withTwoIndices: Apply[] = [
    (f, _a, _b, _k, row, col) => f(row, col),
    (f, a, _b, k, row, col) => f(a[k], row, col),
    (f, a, b, k, row, col) => f(a[k], b[k], row, col),
  ];
  const apply = (flat ? withOneIndex : withTwoIndices)[sources]!;
  const after = (col: number, places: number, step: number) => (simple ? (col + places) | 0 : col + places * step);
  return (sink: Sink<unknown>, a: Values, b: Values, f: Callback, tile: Tile): void => {
    const { offset, width, rows, rowStep, cols, colStep } = tile;
    let out = sink.values;
    for (let r = 0; r < rows; r++) {
      const row = tile.row + r * rowStep;
      let col = tile.col;
      let k = offset + r * width;
      const end = k + cols;
      for (const singlesEnd = k + ((cols - 1) & 3) + 1; k < singlesEnd; k++, col = after(col, 1, colStep)) {
        const value = apply(f, a, b, k, row, col);
        if (typeof value !== "number" && sink.numeric) out = sink.widen(value);
        out[k] = value;
      }
      for (; k < end; k += 4, col = after(col, 4, colStep)) {
        const v0 = apply(f, a, b, k, row, col);
        const v1 = apply(f, a, b, k + 1, row, after(col, 1, colStep));
        const v2 = apply(f, a, b, k + 2, row, after(col, 2, colStep));
        const v3 = apply(f, a, b, k + 3, row, after(col, 3, colStep));
        const numbers =
          typeof v0 === "number" && typeof v1 === "number" && typeof v2 === "number" && typeof v3 === "number";
        if (!numbers && sink.numeric) out = sink.widenFor([v0, v1, v2, v3]);
        out[k] = v0;
        out[k + 1] = v1;
        out[k + 2] = v2;
        out[k + 3] = v3;
      }
    }
  };
}

/** Calls are kept short so that the engine enters fully optimised code, rather than replacing a running loop. */
const TILE_ELEMENTS = 8192;

function runLoop(sink: Sink<unknown>, sources: Values[], f: unknown, { rows, cols }: Indices): void {
  const width = cols.size;
  if (width === 0) return;
  let simple = true;
  cols.forEachRun((_offset, count, first, step) => {
    simple &&= (step === 1 || count === 1) && first + count < 2 ** 31;
  });
  const constants = { sources: sources.length as 0 | 1 | 2, flat: rows === undefined, simple };
  const loop = instantiate(makeLoop, constants, f, ...[sink.values, ...sources].map((values) => values.constructor));
  const [a = sink.values, b = a] = sources;

  const tile: Tile = { offset: 0, width, rows: 0, row: 0, rowStep: 0, cols: 0, col: 0, colStep: 0 };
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
          loop(sink, a, b, f as Callback, tile);
        }
      });
    }
  };
  if (rows === undefined) visitRows(0, 1, 0, 1);
  else rows.forEachRun(visitRows);
}

/** Stores `f(...index)` for each index. */
export function generateElements<U>(sink: Sink<U>, f: (...index: number[]) => U, indices: Indices): void {
  runLoop(sink, [], f, indices);
}

/** Stores `f(element, ...index)` for each element. The sink may be the source itself. */
export function mapElements<T, U>(
  sink: Sink<U>,
  source: Elements<T>,
  f: (value: T, ...index: number[]) => U,
  indices: Indices,
): void {
  runLoop(sink, [source], f, indices);
}

/** Stores `f(a's element, b's element, ...index)` for each position. The sink may be either source. */
export function zipElements<A, B, U>(
  sink: Sink<U>,
  a: Elements<A>,
  b: Elements<B>,
  f: (a: A, b: B, ...index: number[]) => U,
  indices: Indices,
): void {
  runLoop(sink, [a, b], f, indices);
}
