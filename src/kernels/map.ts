import { compiledLoops, javaScriptFor } from "./compile/definition";
import { type Elements, Sink } from "./elements";
import { type Operator, runningFold } from "./fold";
import { instantiate } from "./instantiate";
import { axesOf, describeRuns, forEachTile, type Indices, type Tile } from "./tiles";

export type { Indices, Runs } from "./tiles";

type Callback<U = unknown> = (...args: never[]) => U;
type Values = Elements<unknown>;
type Apply = (
  f: Callback,
  a: Values,
  b: Values,
  all: readonly Values[],
  k: number,
  outer: number[],
  row: number,
  col: number,
) => unknown;

interface Constants {
  /** How many arrays the callback gets an element of, and how many indices. */
  readonly sources: number;
  readonly axes: number;
  /** Whether the columns are consecutive and below 2^31, which spares the index arithmetic its overflow checks. */
  readonly simple: boolean;
  /** Whether each tile's results go to the start of the sink. */
  readonly reuses: boolean;
}

/**
 * The first one to four elements of a row go singly, and the rest by fours, which share their bounds checks.
 * Without that, a light callback took 1.6 times a hand-written loop.
 */
function makeLoop({ sources, axes, simple, reuses }: Constants) {
  const elements = Array.from({ length: sources }, (_, n) => `${["a", "b"][n] ?? `all[${n}]`}[k]`);
  const indices = Array.from({ length: axes }, (_, n) => ["col", "row"][axes - 1 - n] ?? `outer[${n}]`);
  // The random comment keeps the engine's source cache from handing every loop one shared body.
  const call = `"use strict"; return f(${[...elements, ...indices]}); // ${Math.random()}`;
  const apply = new Function("f, a, b, all, k, outer, row, col", call) as Apply;
  const after = (col: number, places: number, step: number) => (simple ? (col + places) | 0 : col + places * step);
  return (sink: Sink<unknown>, a: Values, b: Values, all: readonly Values[], f: Callback, tile: Tile): void => {
    const { outer, offset, width, rows, rowStep, cols, colStep } = tile;
    let out = sink.values;
    for (let r = 0; r < rows; r++) {
      const row = tile.row + r * rowStep;
      let col = tile.col;
      let k = offset + r * width;
      const end = k + cols;
      const shift = k - r * cols;
      for (const singlesEnd = k + ((cols - 1) & 3) + 1; k < singlesEnd; k++, col = after(col, 1, colStep)) {
        const value = apply(f, a, b, all, k, outer, row, col);
        if (typeof value !== "number") out = sink.admit(value);
        out[reuses ? k - shift : k] = value;
      }
      for (; k < end; k += 4, col = after(col, 4, colStep)) {
        const v0 = apply(f, a, b, all, k, outer, row, col);
        const v1 = apply(f, a, b, all, k + 1, outer, row, after(col, 1, colStep));
        const v2 = apply(f, a, b, all, k + 2, outer, row, after(col, 2, colStep));
        const v3 = apply(f, a, b, all, k + 3, outer, row, after(col, 3, colStep));
        if (!(typeof v0 === "number" && typeof v1 === "number" && typeof v2 === "number" && typeof v3 === "number")) {
          sink.admit(v0);
          sink.admit(v1);
          sink.admit(v2);
          out = sink.admit(v3);
        }
        const to = reuses ? k - shift : k;
        out[to] = v0;
        out[to + 1] = v1;
        out[to + 2] = v2;
        out[to + 3] = v3;
      }
    }
  };
}

/** Calls are kept short so that the engine enters fully optimised code, rather than replacing a running loop. */
const TILE_ELEMENTS = 8192;
/** A tile of results that is folded at once stays in the first cache. */
const FOLDED_TILE_ELEMENTS = 1024;

function tileLoop(
  sink: Sink<unknown>,
  sources: readonly Values[],
  callback: Callback,
  indices: Indices,
  reuses: boolean,
) {
  const axes = axesOf(indices).length;
  const f = javaScriptFor(callback, sources, sources.length + axes);
  const { consecutive, wide } = describeRuns(indices.cols);
  const constants = { sources: sources.length, axes, simple: consecutive && !wide, reuses };
  const loop = instantiate(makeLoop, constants, f, ...[sink.values, ...sources].map((values) => values.constructor));
  const [a = sink.values, b = a] = sources;
  return (tile: Tile) => loop(sink, a, b, sources, f, tile);
}

/** Stores `f(...an element of each source, ...index)` for each position. The sink may be one of the sources. */
export function zipElements<U>(sink: Sink<U>, sources: readonly Values[], f: Callback<U>, indices: Indices): void {
  if (compiledLoops(f)?.zip(sink.values, sources, f, indices)) return;
  forEachTile(indices, TILE_ELEMENTS, false, tileLoop(sink, sources, f, indices, false));
}

/** Stores `f(...index)` for each index. */
export function generateElements<U>(sink: Sink<U>, f: (...index: number[]) => U, indices: Indices): void {
  zipElements(sink, [], f, indices);
}

/** Stores `f(element, ...index)` for each element. The sink may be the source itself. */
export function mapElements<T, U>(
  sink: Sink<U>,
  source: Elements<T>,
  f: (value: T, ...index: number[]) => U,
  indices: Indices,
): void {
  zipElements(sink, [source], f, indices);
}

/** Folds what `zipElements` would store, left to right. Gives no value if there are no elements, and otherwise one. */
export function zipFoldElements<U>(
  call: string,
  sources: readonly Values[],
  f: Callback<U>,
  op: Operator<U>,
  indices: Indices,
): U[] {
  const { length } = sources[0]!;
  if (length === 0) return [];
  const compiled = (compiledLoops(f) ?? compiledLoops(op))?.zipFold(sources, f, op, indices);
  if (compiled !== undefined) return [compiled as U];
  const sink = Sink.of<U>(call, Math.min(length, 2 * FOLDED_TILE_ELEMENTS));
  const fill = tileLoop(sink, sources, f, indices, true);
  let total: U[] = [];
  let fold: ReturnType<typeof runningFold<U>> | undefined;
  let folded: Elements<U> | undefined;
  forEachTile(indices, FOLDED_TILE_ELEMENTS, true, (tile) => {
    fill(tile);
    if (folded !== sink.values) [folded, fold] = [sink.values, runningFold(sink.values, op)];
    const count = tile.rows * tile.cols;
    total = [total.length === 0 ? fold!(folded[0]!, 1, count) : fold!(total[0]!, 0, count)];
  });
  return total;
}
