import { checkFunction, checkInteger, checkOptions } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { specialise } from "../../../actors/base/specialise";
import { type Elements, Sink } from "../../kernels/elements";
import { standardise } from "../core/coarsen";
import { type Flow, type Read, type Stage, shapeOf } from "../core/flow";
import { type AnySkeleton, type Context, Skeleton } from "../core/skeleton";
import type { Reference } from "../dependency";
import { elementary } from "../elementary";
import { blocked } from "../spans/flat";

type Cell<T, U> = (value: T, up: U, left: U, diagonal: U, row: number, col: number) => U;
type Boundary<U> = (row: number, col: number) => U;

export interface WavefrontOptions<U> {
  /** The results just outside the matrix, where `row` or `col` is -1. */
  boundary: Boundary<U>;
  /** The width of a coarsened task's tile. Default: the width that gives four tiles for each location. */
  tileCols?: number;
}

/** The columns `from` up to `to` of a location's `rows`, which start at `firstRow`. */
interface Tile {
  readonly firstRow: number;
  readonly rows: number;
  readonly cols: number;
  readonly from: number;
  readonly to: number;
}

/** `above` is the row before the tile's first, from one column to its left. */
function sweepTile<T, U>(
  sink: Sink<U>,
  input: Elements<T>,
  above: U[],
  tile: Tile,
  cell: Cell<T, U>,
  boundary: Boundary<U>,
) {
  const { firstRow, rows, cols, from, to } = tile;
  let out = sink.values;
  let corner: U = above[0]!;
  for (let r = 0; r < rows; r++) {
    let diagonal: U = corner;
    let left: U = from === 0 ? boundary(firstRow + r, -1) : out[r * cols + from - 1]!;
    corner = left;
    for (let col = from, k = r * cols + from; col < to; col++, k++) {
      const up = r === 0 ? above[col - from + 1]! : out[k - cols]!;
      left = cell(input[k]!, up, left, diagonal, firstRow + r, col);
      if (typeof left !== "number") out = sink.admit(left);
      out[k] = left;
      diagonal = up;
    }
  }
}

/** Each location's rows are a pipeline of tiles that fill one array. Only a tile's last row goes to the next location. */
function tiled<T, U>(context: Context, flow: Flow, cell: Cell<T, U>, options: WavefrontOptions<U>): Flow {
  const input = standardise(context, flow);
  const { spread } = input;
  const cols = spread.shape[1]!;
  const { boundary, tileCols = Math.ceil(cols / (context.locations === 1 ? 1 : 4 * context.locations)) } = options;
  const tiles = Math.ceil(cols / tileCols);
  const { start, size } = spread.indicesOf(context.rank);

  function tileAt(index: number): Tile {
    const from = (index % tiles) * tileCols;
    return { firstRow: start / cols, rows: size / cols, cols, from, to: Math.min(cols, from + tileCols) };
  }

  function lastRowAbove(index: number): Read {
    const { from, to } = tileAt(index);
    const lastRow = spread.indicesOf(context.rank - 1).size - cols;
    return { stage, index: index - tiles, cut: { from: lastRow + Math.max(0, from - 1), to: lastRow + to } };
  }

  const hasAbove = start > 0 && size > 0;
  const stage: Stage = {
    name: "wavefront",
    parents: [input.stage],
    owner: (index) => Math.floor(index / tiles),
    indices: () => Array.from({ length: tiles }, (_, tile) => context.rank * tiles + tile),
    reads: (index) => [
      input.at(context.rank),
      ...(hasAbove ? [lastRowAbove(index)] : []),
      ...(index % tiles > 0 ? [{ stage, index: index - 1 }] : []),
    ],
    work(index, values) {
      const tile = tileAt(index);
      const { firstRow, from, to } = tile;
      const sink =
        from === 0 ? Sink.of<U>("wavefront", size) : new Sink("wavefront", values.at(-1) as Elements<U>, true);
      if (size === 0) return sink.values;
      const above = hasAbove
        ? [...(from === 0 ? [boundary(firstRow - 1, -1)] : []), ...(values[1] as Elements<U>)]
        : Array.from({ length: to - from + 1 }, (_, offset) => boundary(-1, from - 1 + offset));
      const share = values[0] as Elements<T>;
      specialise(sweepTile, cell, share.constructor)(sink, share, above, tile, cell, boundary);
      return sink.values;
    },
  };
  return { spread, packed: true, stage, at: (rank) => ({ stage, index: (rank + 1) * tiles - 1 }) };
}

function cellByCell<T, U>(cell: Cell<T, U>, boundary: Boundary<U>): AnySkeleton {
  const neighbours = (row: number, col: number) =>
    [
      [row - 1, col],
      [row, col - 1],
      [row - 1, col - 1],
    ] as const;
  const isInside = ([row, col]: readonly [number, number]) => row >= 0 && col >= 0;
  return elementary({
    name: "wavefront",
    span: blocked(),
    recursive: true,
    inputs: ({ index, row, col }) => [
      index,
      ...neighbours(row, col)
        .filter(isInside)
        .map((at): Reference => ({ input: "self", at })),
    ],
    work([value, ...inside]: unknown[], { row, col }) {
      const [up, left, diagonal] = neighbours(row, col).map((at) => (isInside(at) ? inside.shift() : boundary(...at)));
      return cell(value as T, up as U, left as U, diagonal as U, row, col);
    },
  });
}

/** Fills a matrix from the top left: each result is `cell` of the input's element and of three results before it. */
export function wavefront<T, U>(cell: Cell<T, U>, options: WavefrontOptions<U>): Skeleton<T, U, "matrix"> {
  checkFunction("wavefront: the callback", cell);
  checkOptions("wavefront", options, ["boundary", "tileCols"]);
  checkFunction("wavefront: boundary", options?.boundary);
  if (options.tileCols !== undefined) checkInteger("wavefront: tileCols", options.tileCols, 1);
  return new Skeleton("wavefront", (context, [input]) => {
    const shape = shapeOf(input);
    if (shape.length !== 2) throw new ArgumentError(`wavefront: the input must be a matrix; its shape is [${shape}]`);
    if (shape.includes(0)) return input;
    return context.coarse
      ? tiled(context, input, cell, options)
      : cellByCell(cell, options.boundary).expand(context, [input]);
  });
}
