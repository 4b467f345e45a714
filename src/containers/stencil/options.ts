import { checkChoice, checkInteger, show } from "../../../actors/base/checks";
import { ArgumentError, LimitError } from "../../../actors/base/errors";
import type { Layout } from "../core/layout";
import { withRow } from "./halo-plan";

const PADDINGS = ["nearest", "constant", "wrap"] as const;

export type Padding = (typeof PADDINGS)[number];

/** Reads the element `offset` places after the one being computed. Valid only during the callback. */
export type ArrayNeighbours<T> = (offset: number) => T;

/** Reads the element `down` rows below and `right` columns after the one being computed. Valid only during the callback. */
export type MatrixNeighbours<T> = (down: number, right: number) => T;

/** Reads the element at one offset along each axis from the one being computed. Valid only during the callback. */
export type TensorNeighbours<T> = (...offsets: number[]) => T;

export interface StencilOptions<T, Radius = number, Edges = Padding> {
  /** The largest offset that the callback reads. A matrix or tensor may give one for each axis. Default 1. */
  readonly radius?: Radius;
  /**
   * What lies beyond the edges: the nearest element (default), `value`, or the elements of the far side.
   * A matrix or tensor may give one for each axis.
   */
  readonly padding?: Edges;
  /** The constant of `padding: "constant"`. Default 0. */
  readonly value?: T;
}

export interface StepOptions {
  /** How many times to apply the stencil. Default 1. */
  readonly steps?: number;
}

export interface StrideOptions {
  /** The distance between the elements to compute along each axis. More than 1 gives a smaller result. Default 1. */
  readonly stride?: PerAxis<number>;
  /**
   * The reverse of `stride`: the stencil runs on a finer grid, which holds this tensor's elements this far apart and
   * zeros between them. That grid has the shape of `others` or `out`, or else is this many times as long.
   */
  readonly spread?: PerAxis<number>;
  /** The index in the finer grid of the coarser one's first element, along each axis. Default 0. */
  readonly start?: PerAxis<number>;
}

/** One value for all axes, or one for each. */
export type PerAxis<V> = V | readonly V[];

export type AnyStencilOptions<T = unknown> = StencilOptions<T, PerAxis<number>, PerAxis<Padding>>;

export const STENCIL_OPTIONS = ["radius", "padding", "value"];

/** The checked radius and padding of each axis. An array counts as a matrix of one row, with radius 0 across it. */
export interface Reach<T = unknown> {
  readonly radius: readonly number[];
  readonly padding: readonly Padding[];
  readonly value: T | undefined;
}

/** Evenly spaced cells, with axes as in a `Reach`. */
export interface Sampling {
  readonly stride: readonly number[];
  readonly start: readonly number[];
}

export function perAxis<V>(
  name: string,
  axes: number,
  given: unknown,
  check: (name: string, value: unknown) => V,
): V[] {
  if (!Array.isArray(given)) return new Array(axes).fill(check(name, given));
  if (given.length === axes) return Array.from(given, (value, axis) => check(`${name}[${axis}]`, value));
  throw new ArgumentError(`${name} must be one value, or a list of ${axes} with one for each axis; got ${show(given)}`);
}

export const atLeast = (min: number) => (name: string, value: unknown) => checkInteger(name, value, min);

const checkPadding = (name: string, value: unknown) => checkChoice(name, value, PADDINGS);

export function reachOf<T>(call: string, { dimensions }: Layout, options: AnyStencilOptions<T> = {}): Reach<T> {
  const { value } = options;
  const padding = perAxis(`${call}: padding`, dimensions, options.padding ?? "nearest", checkPadding);
  if (value !== undefined && !padding.includes("constant")) {
    const given = show(options.padding ?? "nearest");
    throw new ArgumentError(`${call}: value is the constant of padding "constant", but the padding is ${given}`);
  }
  const radius = perAxis(`${call}: radius`, dimensions, options.radius ?? 1, atLeast(0));
  return { radius: withRow(radius, 0), padding: withRow(padding, "nearest"), value };
}

/** The cells to compute, and those that hold the first input if it is spread. */
export function samplingsOf(
  call: string,
  { dimensions }: Layout,
  { stride, spread, start }: StrideOptions = {},
): { sampling: Sampling; spread: Sampling | undefined } {
  const every = (name: string, step: unknown, first: unknown): Sampling => ({
    stride: withRow(perAxis(`${call}: ${name}`, dimensions, step ?? 1, atLeast(1)), 1),
    start: withRow(perAxis(`${call}: start`, dimensions, first ?? 0, atLeast(0)), 0),
  });
  if (spread === undefined) return { sampling: every("stride", stride, start), spread };
  if (stride !== undefined) throw new ArgumentError(`${call}: give stride or spread, not both`);
  return { sampling: every("stride", 1, 0), spread: every("spread", spread, start) };
}

/** Stencil loops index with 32-bit integers. */
export const MAX_CELLS = 2 ** 31 - 1;

export function checkCells(call: string, cells: number, reach: Reach): void {
  if (cells <= MAX_CELLS) return;
  throw new LimitError(
    `${call}: with radius ${Math.max(...reach.radius)}, a location would hold ${cells} cells; the limit is ${MAX_CELLS}`,
  );
}
