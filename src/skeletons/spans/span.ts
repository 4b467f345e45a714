import { checkFunction, checkInteger, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";

/** `[]` for a single value, `[length]` for an array, `[rows, cols]` for a matrix. */
export type Shape = readonly number[];

/** What a skeleton gives: a value, an array, a matrix, the same as its first input, or the same as the whole run's. */
export type Form = "value" | "array" | "matrix" | "same" | "problem";

export interface SpanContext {
  /** The shape of the skeleton's first input. */
  readonly shape: Shape;
  /** The shape of the first input of the whole run, which is what broadcasts and reverse trees grow to. */
  readonly problem: Shape;
  readonly locations: number;
  /** The round of the nearest `repeat` or `doWhile`, from 0. */
  readonly level: number;
}

/** The points of an elementary skeleton, by their row-major index. */
export interface Points<F extends Form = Form> {
  readonly shape: Shape;
  /** The rank that computes a point. */
  owner(index: number): number;
  /** Which points have work. The others keep the first input's value if that has this shape, and are 0 otherwise. */
  includes?(index: number): boolean;
  /** Tells the type checker what the shape is like. */
  readonly form?: F;
}

/** Decides from the size of the input which points an elementary skeleton has, and where. */
export type Span<F extends Form = Form> = (context: SpanContext) => Points<F>;

export const sizeOf = (shape: Shape): number => shape.reduce((product, extent) => product * extent, 1);

export const sameShape = (a: Shape, b: Shape): boolean => a.join() === b.join();

export function checkShape(name: string, shape: unknown, maxDimensions = 2): Shape {
  if (!Array.isArray(shape) || shape.length > maxDimensions) {
    throw new ArgumentError(`${name} must be an array of at most ${maxDimensions} extents; got ${show(shape)}`);
  }
  return shape.map((extent) => checkInteger(`${name}: an extent`, extent, 0));
}

export function pointsOf(name: string, span: Span, context: SpanContext): Points {
  const points = span(context);
  checkShape(`${name}: the span's shape`, points?.shape);
  checkFunction(`${name}: the span's owner`, points.owner);
  return points;
}

/** The number of levels in a binary tree with `leaves` leaves. */
export function treeHeight(leaves: number): number {
  let height = 0;
  while (2 ** height < leaves) height++;
  return height;
}

/** The greatest power of two that is at most `size`, or 0 for 0. */
export const floorPowerOfTwo = (size: number): number => (size === 0 ? 0 : 2 ** (treeHeight(size + 1) - 1));

export const isPowerOfTwo = (size: number): boolean => size > 0 && floorPowerOfTwo(size) === size;
