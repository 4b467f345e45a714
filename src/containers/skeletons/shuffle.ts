import { checkFunction, checkInteger, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { transposeElements } from "../../kernels/rectangles";
import { balanced, ofSizes } from "../../partition/contiguous";
import { checkPair, type Pair } from "../../partition/grid";
import { collective } from "../core/collective";
import type { Layout } from "../core/layout";
import { blockOf, type Store } from "../core/store";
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

function cellAt(name: string, layout: Layout, position: unknown): number {
  if (layout.dimensions === 1) return checkInteger(name, position, 0, layout.cols.size - 1);
  const [row, col] = checkPair(name, position, 0);
  if (row < layout.rows.size && col < layout.cols.size) return row * layout.cols.size + col;
  throw new ArgumentError(
    `${name} is ${show(position)}, outside the ${layout.rows.size} x ${layout.cols.size} process grid`,
  );
}

/** Joins the blocks of this location's grid row or column in the order of `sources`, and cuts them as before. */
async function reorderAlong<T>(team: Gang, store: Store<T>, axis: Axis, sources: readonly number[]): Promise<void> {
  const { layout } = store;
  const ranks = ranksAlong(layout, axis);
  if (ranks.length <= 1) return;
  const across = balanced(localLines(layout, axis).count, 1);
  const joined = (parts: readonly number[]) => {
    const along = ofSizes(parts.map((part) => cutOf(layout, axis).domain(part).size));
    const [rows, cols] = axis === "row" ? [across, along] : [along, across];
    return layout.with({ rows, cols, ranks: parts.map((part) => ranks[part]!) });
  };
  const moved = await copyTo(team, { layout: joined(sources), values: store.read() }, joined([...ranks.keys()]));
  store.write(moved.values);
}

/** `shift` is given each grid row for `"row"`, and each grid column for `"col"`. */
export async function rotateStore<T>(store: Store<T>, axis: Axis, shift: number | ((line: number) => number)) {
  const call = axis === "row" ? "rotateRows" : "rotateCols";
  const { layout } = store;
  const parts = cutOf(layout, axis).size;
  const shifts = Array.from({ length: cellsOf(layout) / parts }, (_, line) => {
    const steps = typeof shift === "function" ? shift(line) : shift;
    if (Number.isSafeInteger(steps)) return ((steps % parts) + parts) % parts;
    throw new ArgumentError(
      `${call}: the shift of grid ${axis === "row" ? "row" : "column"} ${line} must be an integer; got ${show(steps)}`,
    );
  });
  await collective(call, { reads: [], writes: [store], detail: `by ${shifts}` }, async (team) => {
    const line = layout.positionOf(team.rank)?.[axis === "row" ? 0 : 1];
    if (line === undefined || shifts[line] === 0) return;
    const sources = Array.from({ length: parts }, (_, part) => (part + parts - shifts[line]!) % parts);
    await reorderAlong(team, store, axis, sources);
  });
}

/** `target` takes a part's place, as one number for an array and as two for a matrix, and gives its new place. */
export async function permuteStore<T>(store: Store<T>, target: (...position: number[]) => number | Pair) {
  const call = "permutePartition";
  checkFunction(`${call}: the permutation`, target);
  const { layout } = store;
  const sources: number[] = [];
  const isLine = layout.rows.size === 1 || layout.cols.size === 1;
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
  await collective(call, { reads: [], writes: [store], detail: `from ${sources}` }, async (team) => {
    if (isLine) return reorderAlong(team, store, layout.rows.size === 1 ? "row" : "col", sources);
    const relabelled = layout.with({ ranks: sources.map((cell) => layout.ranks![cell]!) });
    store.write((await copyTo(team, { ...blockOf(store), layout: relabelled }, layout)).values);
  });
}

export async function broadcastStore<T>(store: Store<T>, position: number | Pair): Promise<void> {
  const call = "broadcastPartition";
  const { layout } = store;
  const from = cellAt(`${call}: the part`, layout, position);
  for (let cell = 0; cell < cellsOf(layout); cell++) checkAlike(call, layout, from, cell);
  await collective(call, { reads: [], writes: [store], detail: nameOf(layout, from) }, async (team) => {
    if (cellsOf(layout) === 1) return;
    const root = layout.ranks![from]!;
    const values = await team.broadcast(team.rank === root ? store.read() : undefined, { root });
    if (team.rank !== root && layout.localSize > 0) store.write(values!);
  });
}

export function transposeBlocks<T>(store: Store<T>): void {
  const { layout } = store;
  for (let cell = 0; cell < cellsOf(layout); cell++) {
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
