import type { Lattice } from "../../kernels/rectangles";
import type { Domain } from "../../partition/domain";
import type { Layout } from "../core/layout";
import type { Padding, Reach } from "./options";

/** A rectangle of a location's block, in the block's own coordinates. */
export interface Rectangle {
  readonly top: number;
  readonly left: number;
  readonly rows: number;
  readonly cols: number;
}

/** Cells near the block's edge, copied with a margin of one radius all round into the halo buffer, from `at`. */
export interface Patch extends Rectangle {
  readonly at: number;
  readonly width: number;
}

export interface Frame {
  /** The cells whose neighbours all lie in the block itself. */
  readonly interior: Rectangle | undefined;
  /** They cover the rest. */
  readonly patches: readonly Patch[];
  /** The length of the halo buffer. */
  readonly cells: number;
}

/** Divides the block of `rank`, in a layout whose parts are ranges. */
export function frameOf(layout: Layout, rank: number, { rowRadius, colRadius }: Reach<unknown>): Frame {
  const rows = layout.rowsOf(rank).size;
  const cols = layout.colsOf(rank).size;
  const inner = { top: rowRadius, left: colRadius, rows: rows - 2 * rowRadius, cols: cols - 2 * colRadius };
  const interior = inner.rows > 0 && inner.cols > 0 ? inner : undefined;
  const edges: Rectangle[] = interior
    ? [
        { top: 0, left: 0, rows: rowRadius, cols },
        { top: rows - rowRadius, left: 0, rows: rowRadius, cols },
        { ...interior, left: 0, cols: colRadius },
        { ...interior, left: cols - colRadius, cols: colRadius },
      ]
    : [{ top: 0, left: 0, rows, cols }];
  const patches: Patch[] = [];
  let cells = 0;
  for (const edge of edges.filter((rectangle) => rectangle.rows * rectangle.cols > 0)) {
    const width = edge.cols + 2 * colRadius;
    patches.push({ ...edge, at: cells, width });
    cells += (edge.rows + 2 * rowRadius) * width;
  }
  return { interior, patches, cells };
}

/** The index that stands in for one that may lie beyond the edges. Constant padding has none there. */
function padded(index: number, length: number, padding: Padding): number {
  if (index >= 0 && index < length) return index;
  if (padding === "nearest") return index < 0 ? 0 : length - 1;
  return padding === "wrap" ? ((index % length) + length) % length : -1;
}

/** Of `count` indices from `first`, those that `owned` supplies: their positions in the patch and in the owner's block. */
function supplied(first: number, count: number, length: number, padding: Padding, owned: Domain) {
  const { start, end } = owned;
  const inPatch: number[] = [];
  const inBlock: number[] = [];
  const outOfReach = first >= 0 && first + count <= length && (end <= first || start >= first + count);
  for (let k = outOfReach ? count : 0; k < count; k++) {
    const index = padded(first + k, length, padding);
    if (index < start || index >= end) continue;
    inPatch.push(k);
    inBlock.push(index - start);
  }
  return { inPatch, inBlock };
}

/** Cells that go from one location's block into a halo buffer. */
export interface Move {
  readonly block: Lattice;
  readonly halo: Lattice;
}

function offsets(positions: readonly number[], stride: number, base = 0): Int32Array {
  const result = new Int32Array(positions.length);
  for (let k = 0; k < result.length; k++) result[k] = base + positions[k]! * stride;
  return result;
}

/** What the halo of `reader` takes from the block of `owner`. Both compute the same list. */
function movesBetween(layout: Layout, owner: number, reader: number, reach: Reach<unknown>): Move[] {
  const { rowRadius, colRadius, padding } = reach;
  const ownerRows = layout.rowsOf(owner);
  const ownerCols = layout.colsOf(owner);
  const moves: Move[] = [];
  for (const patch of frameOf(layout, reader, reach).patches) {
    const top = layout.rowsOf(reader).start + patch.top - rowRadius;
    const rows = supplied(top, patch.rows + 2 * rowRadius, layout.rows.length, padding, ownerRows);
    if (rows.inPatch.length === 0) continue;
    const left = layout.colsOf(reader).start + patch.left - colRadius;
    const cols = supplied(left, patch.width, layout.cols.length, padding, ownerCols);
    if (cols.inPatch.length === 0) continue;
    moves.push({
      block: { rows: offsets(rows.inBlock, ownerCols.size), cols: offsets(cols.inBlock, 1) },
      halo: { rows: offsets(rows.inPatch, patch.width, patch.at), cols: offsets(cols.inPatch, 1) },
    });
  }
  return moves;
}

/** Where each move's cells lie in a message that holds them one after another, and that message's length. */
function packed(moves: readonly Move[]): { lattices: Lattice[]; length: number } {
  let length = 0;
  const lattices = moves.map(({ block: { rows, cols } }) => {
    const at = length;
    length += rows.length * cols.length;
    return { rows: rows.map((_, row) => at + row * cols.length), cols: cols.map((_, col) => col) };
  });
  return { lattices, length };
}

/** The cells that travel to or from one peer at each step, as one message of `length` elements. */
export interface Route {
  readonly peer: number;
  readonly moves: readonly Move[];
  readonly lattices: readonly Lattice[];
  readonly length: number;
}

export interface HaloPlan {
  readonly frame: Frame;
  /** What this location's halo takes from its own block. */
  readonly own: readonly Move[];
  readonly outgoing: readonly Route[];
  readonly incoming: readonly Route[];
}

function makePlan(layout: Layout, reach: Reach<unknown>): HaloPlan {
  const { rank } = layout;
  const ranks = Array.from({ length: layout.replicated ? 0 : layout.locations }, (_, peer) => peer);
  const routes = (movesOf: (peer: number) => Move[]) =>
    ranks
      .filter((peer) => peer !== rank)
      .map((peer) => ({ peer, moves: movesOf(peer) }))
      .filter(({ moves }) => moves.length > 0)
      .map((route) => ({ ...route, ...packed(route.moves) }));
  return {
    frame: frameOf(layout, rank, reach),
    own: movesBetween(layout, rank, rank, reach),
    outgoing: routes((peer) => movesBetween(layout, rank, peer, reach)),
    incoming: routes((peer) => movesBetween(layout, peer, rank, reach)),
  };
}

/** A larger plan would be a noticeable share of its container's memory. */
const MOST_CELLS_KEPT = 2 ** 17;

// A memo of a pure function of immutable layouts. Planning anew took a tenth of a step on a 2048 x 2048 block.
const latestPlans = new WeakMap<Layout, { readonly key: string; readonly plan: HaloPlan }>();

export function planOf(layout: Layout, reach: Reach<unknown>): HaloPlan {
  const key = `${reach.rowRadius} ${reach.colRadius} ${reach.padding}`;
  const latest = latestPlans.get(layout);
  if (latest?.key === key) return latest.plan;
  const plan = makePlan(layout, reach);
  if (plan.frame.cells <= MOST_CELLS_KEPT) latestPlans.set(layout, { key, plan });
  return plan;
}
