import { productOf, stridesOf } from "../../partition/product";
import type { Layout } from "../core/layout";
import { withRow } from "./halo-plan";
import type { Reach } from "./options";

/**
 * How a block goes through the cache. It is cut into strips along the second axis, and each strip streams through a
 * window slice by slice along the first. All locations choose alike, since the choice decides what their halos hold.
 */
export interface Tiling {
  /** The steps that one pass takes, and so one exchange of halos. */
  readonly steps: number;
  /** A strip's width along the second axis. */
  readonly strip: number;
  /** The slices that enter the window at once. */
  readonly chunk: number;
  /** The slices that the window holds. */
  readonly slices: number;
  /** Whether the window holds all of an axis, so that even wrapped cells need no halo. */
  readonly whole: readonly boolean[];
  /** How far the window reaches beyond a strip along each axis. */
  readonly margins: readonly number[];
  readonly strides: readonly number[];
}

/** The slices in use at one time should fit a core's second-level cache. */
const CACHE_BYTES = 512 * 1024;
/** The least that one instruction of a program works on, so that the cost of starting it is small beside its work. */
const CHUNK_BYTES = 128 * 1024;
const MOST_STEPS = 32;
/** Cells in a margin are computed by both neighbours, so a margin is at most this share of a block or a strip. */
const MARGIN_SHARE = 1 / 8;
/** A window has room for this many times the slices that it must keep, so that moving them to its front is rare. */
const SLACK = 3;
/** Long rows start at a multiple of this many cells, which is a cache line of doubles. */
export const ROW_ALIGNMENT = 8;

/** The tiling for exactly `steps` steps in a pass. */
export function tilingFor(layout: Layout, reach: Reach, cellBytes: number, steps: number): Tiling {
  const lengths = withRow(layout.lengths, 1);
  const counts = withRow(layout.largestParts, 1).map((count) => Math.max(1, count));
  const { radius } = reach;
  const uncut = counts.map((count, axis) => axis > 0 && count >= lengths[axis]!);
  const marginOf = (axis: number, whole: boolean) => radius[axis]! * (whole ? 1 : steps);
  const inner = productOf(counts.map((count, axis) => (axis < 2 ? 1 : count + 2 * marginOf(axis, uncut[axis]!))));
  const behind = steps * (2 * radius[0]! + 1);
  const fitting = CACHE_BYTES / cellBytes / inner / (behind + Math.min(counts[0]!, 2));
  const widest = Math.max(Math.floor(fitting) - 2 * marginOf(1, false), 4 * marginOf(1, false), 1);
  const even = Math.ceil(counts[1]! / Math.ceil(counts[1]! / widest));
  const strip = Math.min(counts[1]!, counts.length === 2 ? Math.ceil(even / ROW_ALIGNMENT) * ROW_ALIGNMENT : even);

  const whole = uncut.with(1, uncut[1]! && strip === counts[1]);
  const margins = whole.map((isWhole, axis) => marginOf(axis, isWhole));
  const extents = counts.with(1, strip).map((count, axis) => count + 2 * margins[axis]!);
  const row = extents.at(-1)!;
  const strides = stridesOf(
    extents.with(-1, row < 4 * ROW_ALIGNMENT ? row : Math.ceil(row / ROW_ALIGNMENT) * ROW_ALIGNMENT),
  );
  const chunk = Math.min(extents[0]!, Math.ceil(CHUNK_BYTES / cellBytes / strides[0]!));
  const slices = Math.min(extents[0]! + steps, SLACK * behind + chunk);
  return { steps, strip, chunk, slices, whole, margins, strides };
}

/** Whether the margins, which two strips or two locations both compute, are small beside the rest. */
function isFrugal(layout: Layout, { padding }: Reach, { strip, whole, margins }: Tiling): boolean {
  const counts = withRow(layout.largestParts, 1).with(1, strip);
  const hasEdgesOnly = (axis: number) =>
    axis === 0 ? padding[0] !== "wrap" && counts[0] === withRow(layout.lengths, 1)[0] : whole[axis];
  return margins.every((margin, axis) => hasEdgesOnly(axis) || margin <= counts[axis]! * MARGIN_SHARE);
}

/** The tiling for up to `steps` steps in a pass, where a cell takes `cellBytes` in all windows together. */
export function tilingOf(layout: Layout, reach: Reach, cellBytes: number, steps: number): Tiling {
  for (let most = Math.min(steps, MOST_STEPS); most > 1; most--) {
    if (!isFrugal(layout, reach, tilingFor(layout, reach, cellBytes, most))) continue;
    return tilingFor(layout, reach, cellBytes, Math.ceil(steps / Math.ceil(steps / most)));
  }
  return tilingFor(layout, reach, cellBytes, 1);
}
