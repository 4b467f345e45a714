import { checkChoice, checkInteger } from "../../../actors/base/checks";
import { ArgumentError, LimitError } from "../../../actors/base/errors";
import { checkPair, type Pair } from "../../partition/grid";
import type { Layout } from "../core/layout";

const PADDINGS = ["nearest", "constant", "wrap"] as const;

export type Padding = (typeof PADDINGS)[number];

/** Reads the element `offset` places after the one being computed. Valid only during the callback. */
export type ArrayNeighbours<T> = (offset: number) => T;

/** Reads the element `down` rows below and `right` columns after the one being computed. Valid only during the callback. */
export type MatrixNeighbours<T> = (down: number, right: number) => T;

export interface StencilOptions<T, Radius = number> {
  /** The largest offset that the callback reads. A matrix may give one for rows and one for columns. Default 1. */
  readonly radius?: Radius;
  /** What lies beyond the edges: the nearest element (default), `value`, or the elements of the far side. */
  readonly padding?: Padding;
  /** The constant of `padding: "constant"`. Default 0. */
  readonly value?: T;
}

export interface StepOptions {
  /** How many times to apply the stencil. Default 1. */
  readonly steps?: number;
}

export const STENCIL_OPTIONS = ["radius", "padding", "value"];

/** Checked options. */
export interface Reach<T> {
  readonly rowRadius: number;
  readonly colRadius: number;
  readonly padding: Padding;
  readonly value: T | undefined;
}

/** Stencil loops index with 32-bit integers. */
const MAX_CELLS = 2 ** 31 - 1;

export function reachOf<T>(call: string, layout: Layout, options: StencilOptions<T, number | Pair> = {}): Reach<T> {
  const { radius = 1, value } = options;
  const padding = checkChoice(`${call}: padding`, options.padding ?? "nearest", PADDINGS);
  if (value !== undefined && padding !== "constant") {
    throw new ArgumentError(`${call}: value is the constant of padding "constant", but the padding is "${padding}"`);
  }
  const name = `${call}: radius`;
  const isMatrix = layout.dimensions === 2;
  const [rowRadius, colRadius] =
    isMatrix && Array.isArray(radius)
      ? checkPair(name, radius, 0)
      : [isMatrix ? (radius as number) : 0, checkInteger(name, radius, 0)];
  return { rowRadius, colRadius, padding, value };
}

export function checkCells(call: string, cells: number, reach: Reach<unknown>): void {
  if (cells <= MAX_CELLS) return;
  throw new LimitError(
    `${call}: with radius ${Math.max(reach.rowRadius, reach.colRadius)}, a location would hold ${cells} cells; the limit is ${MAX_CELLS}`,
  );
}
