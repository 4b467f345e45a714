import { checkFunction, checkInteger, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { digestOf } from "../../../actors/keys/digest";
import { transposeElements } from "../../kernels/rectangles";
import { balanced, ofSizes } from "../../partition/contiguous";
import { checkPair, type Pair } from "../../partition/grid";
import { collective } from "../core/collective";
import type { Layout } from "../core/layout";
import type { Store } from "../core/store";
import { copyTo } from "../core/transfer";
import { type Axis, cutOf, localLines, ranksAlong } from "./axis";
import { overwrite } from "./map";

const cellsOf = (layout: Layout) => layout.rows.size * layout.cols.size;

const positionOf = (layout: Layout, cell: number): Pair => [
  Math.floor(cell / layout.cols.size),
  cell % layout.cols.size,
];

function nameOf(layout: Layout, cell: number): string {
  return layout.dimensions === 1 ? `part ${cell}` : `part (${positionOf(layout, cell).join(", ")})`;
}

function shapeOf(layout: Layout, cell: number): string {
  const [row, col] = positionOf(layout, cell);
  const cols = layout.cols.domain(col).size;
  return layout.dimensions === 1 ? `${cols} elements` : `${layout.rows.domain(row).size} x ${cols} elements`;
}

function checkAlike(call: string, layout: Layout, from: number, to: number): void {
  if (shapeOf(layout, from) === shapeOf(layout, to)) return;
  const describe = (cell: number) => `${nameOf(layout, cell)} has ${shapeOf(layout, cell)}`;
  throw new ArgumentError(`${call}: ${describe(from)}, but ${describe(to)}; the parts must be of one size`);
}

/** Whether all parts have one shape, found without visiting them. */
const areAllAlike = (layout: Layout) => layout.size > 0 && layout.largestSize * cellsOf(layout) === layout.size;

/** A list as an argument that locations compare. A long one would make every vote as long. */
const listed = (numbers: readonly number[]) =>
  numbers.length <= 16 ? `${numbers}` : `${numbers.slice(0, 8)}... (digest ${digestOf(Int32Array.from(numbers))})`;

function cellAt(name: string, layout: Layout, position: unknown): number {
  if (layout.dimensions === 1) return checkInteger(name, position, 0, layout.cols.size - 1);
  const [row, col] = checkPair(name, position, 0);
  if (row < layout.rows.size && col < layout.cols.size) return row * layout.cols.size + col;
  throw new ArgumentError(
    `${name} is ${show(position)}, outside the ${layout.rows.size} x ${layout.cols.size} process grid`,
  );
}

/** The blocks of this location's grid row or column, joined in the order of `parts`. */
function joined(layout: Layout, axis: Axis, parts: readonly number[]): Layout {
  const ranks = ranksAlong(layout, axis);
  const across = balanced(localLines(layout, axis).count, 1);
  const along = ofSizes(parts.map((part) => cutOf(layout, axis).domain(part).size));
  const [rows, cols] = axis === "row" ? [across, along] : [along, across];
  return layout.with({ rows, cols, ranks: parts.map((part) => ranks[part]!) });
}

/** The same, rotated by `shift` places. */
function rotated(layout: Layout, axis: Axis, shift: number): Layout {
  const length = cutOf(layout, axis).size;
  const source = (_: unknown, part: number) => (part + length - shift) % length;
  return layout.derived(`${axis} rotated by ${shift}`, () => joined(layout, axis, Array.from({ length }, source)));
}

/** Takes the local elements to lie as `from` says, and moves them to lie as `to` says. */
async function move<T>(gang: Gang, store: Store<T>, from: Layout, to: Layout): Promise<void> {
  store.write((await copyTo(gang, { layout: from, values: store.read() }, to)).values);
}

/** `shift` is given each grid row for `"row"`, and each grid column for `"col"`. */
export async function rotateStore<T>(store: Store<T>, axis: Axis, shift: number | ((line: number) => number)) {
  const call = axis === "row" ? "rotateRows" : "rotateCols";
  const { layout } = store;
  const parts = cutOf(layout, axis).size;
  const shiftOf = (_: unknown, line: number) => {
    const steps = typeof shift === "function" ? shift(line) : shift;
    if (Number.isSafeInteger(steps)) return ((steps % parts) + parts) % parts;
    throw new ArgumentError(
      `${call}: the shift of grid ${axis === "row" ? "row" : "column"} ${line} must be an integer; got ${show(steps)}`,
    );
  };
  let shifts: number[] = [];
  const check = () => {
    shifts = Array.from({ length: typeof shift === "function" ? cellsOf(layout) / parts : 1 }, shiftOf);
    return `by ${listed(shifts.every((steps) => steps === shifts[0]) ? shifts.slice(0, 1) : shifts)}`;
  };
  await collective(call, { reads: [], writes: [store], check }, async (gang) => {
    const line = layout.positionOf(gang.rank)?.[axis === "row" ? 0 : 1];
    const steps = line === undefined ? 0 : (shifts[line] ?? shifts[0]!);
    if (steps !== 0) await move(gang, store, rotated(layout, axis, steps), rotated(layout, axis, 0));
  });
}

/** `target` takes a part's place, as one number for an array and as two for a matrix, and gives its new place. */
export async function permuteStore<T>(store: Store<T>, target: (...position: number[]) => number | Pair) {
  const call = "permutePartition";
  const { layout } = store;
  const sources: number[] = [];
  const isLine = layout.rows.size === 1 || layout.cols.size === 1;
  const check = () => {
    checkFunction(`${call}: the permutation`, target);
    for (let cell = 0; cell < cellsOf(layout); cell++) {
      const position = layout.dimensions === 1 ? target(cell) : target(...positionOf(layout, cell));
      const to = cellAt(`${call}: the new place of ${nameOf(layout, cell)}`, layout, position);
      if (sources[to] !== undefined) {
        const both = `${nameOf(layout, sources[to])} and ${nameOf(layout, cell)}`;
        throw new ArgumentError(`${call}: the function is no bijection: ${both} both go to ${nameOf(layout, to)}`);
      }
      sources[to] = cell;
    }
    if (!isLine) for (const [to, from] of sources.entries()) checkAlike(call, layout, from, to);
    return `from ${listed(sources)}`;
  };
  await collective(call, { reads: [], writes: [store], check }, async (gang) => {
    if (cellsOf(layout) === 1 || layout.positionOf(gang.rank) === undefined) return;
    const axis = layout.rows.size === 1 ? "row" : "col";
    if (isLine) return move(gang, store, joined(layout, axis, sources), rotated(layout, axis, 0));
    return move(gang, store, layout.with({ ranks: sources.map((cell) => layout.ranks![cell]!) }), layout);
  });
}

export async function broadcastStore<T>(store: Store<T>, position: number | Pair): Promise<void> {
  const call = "broadcastPartition";
  const { layout } = store;
  let from = 0;
  const check = () => {
    from = cellAt(`${call}: the part`, layout, position);
    if (!areAllAlike(layout)) for (let cell = 0; cell < cellsOf(layout); cell++) checkAlike(call, layout, from, cell);
    return nameOf(layout, from);
  };
  await collective(call, { reads: [], writes: [store], check }, async (gang) => {
    if (cellsOf(layout) === 1) return;
    const root = layout.ranks![from]!;
    const values = await gang.broadcast(gang.rank === root ? store.read() : undefined, { root });
    if (gang.rank !== root && layout.localSize > 0) store.write(values!);
  });
}

export function transposeBlocks<T>(store: Store<T>): void {
  const { layout } = store;
  const areSquare = areAllAlike(layout) && layout.largestParts[0] === layout.largestParts[1];
  for (let cell = 0; !areSquare && cell < cellsOf(layout); cell++) {
    const [row, col] = positionOf(layout, cell);
    if (layout.rows.domain(row).size === layout.cols.domain(col).size) continue;
    throw new ArgumentError(
      `transposeLocal: every part must be square, but ${nameOf(layout, cell)} has ${shapeOf(layout, cell)}`,
    );
  }
  overwrite("transposeLocal", store, (sink) => {
    sink.values = transposeElements(sink.values, layout.localRows.size, layout.localCols.size);
  });
}
