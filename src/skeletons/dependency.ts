import { show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { Source } from "./core/coarsen";
import { type Form, type Shape, type Span, sizeOf } from "./spans/span";

/** A point of a span, or of an input. */
export interface Point {
  /** Its position in row-major order. */
  readonly index: number;
  /** Its place in a matrix. An array is one row. */
  readonly row: number;
  readonly col: number;
  /** The shape that it is a point of, and the number of points in that. */
  readonly shape: Shape;
  readonly size: number;
  readonly inputShapes: readonly Shape[];
  /** The round of the nearest `repeat` or `doWhile`, from 0. */
  readonly level: number;
}

/** The number of one of the skeleton's inputs, or `"self"` for its own output. */
export type Port = number | "self";

/** What a point reads: an index of the first input, or an index or `[row, col]` of any input. */
export type Reference = number | { readonly input?: Port; readonly at: number | readonly [row: number, col: number] };

/** A parametric dependency: for any point, what it reads and what it computes from that. */
export interface Dependency<In, Out, F extends Form> {
  /** Names the tasks in errors and drawings. */
  readonly name: string;
  /** Default: `spans.balanced()`. */
  readonly span?: Span<F>;
  inputs(point: Point): readonly Reference[];
  /**
   * The reverse of `inputs`: how often a point of an input is read. It frees the values of a run with a task per point,
   * and a wrong count fails that run. Without it, the reads are counted.
   */
  consumers?(producer: Point, input: Port): number;
  /** Gets the values in the order of `inputs`. It must not change them, and may be async. */
  work(values: In[], point: Point): Out | Promise<Out>;
  /** Allows reads of `"self"`. Such a skeleton always has a task per point. */
  readonly recursive?: boolean;
}

export const SELF = -1;

/** Returns a function from an index of `shape` to its point. */
export function pointsIn(shape: Shape, inputShapes: readonly Shape[], level: number): (index: number) => Point {
  const size = sizeOf(shape);
  const width = shape.at(-1) ?? 1;
  return (index) => ({ index, row: Math.floor(index / width), col: index % width, shape, size, inputShapes, level });
}

const isBelow = (value: unknown, limit: number) =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) < limit;

/** Checks what `point` reads, and reduces it to an input's number, or `SELF`, and a row-major index. */
export function sourceOf(name: string, point: Point, reference: Reference, recursive: boolean): Source {
  const port = typeof reference === "number" ? 0 : (reference?.input ?? 0);
  const at = typeof reference === "number" ? reference : reference?.at;
  const shape = port === "self" ? point.shape : point.inputShapes[port];
  const refuse = (reason: string) =>
    new ArgumentError(`${name}: point ${point.index} reads ${show(reference)}, but ${reason}`);
  if (shape === undefined) throw refuse(`the skeleton was given ${point.inputShapes.length} inputs`);
  if (port === "self" && !recursive) throw refuse("the skeleton is not marked recursive");

  const input = port === "self" ? SELF : port;
  const [rows = 0, cols = 0] = shape;
  if (typeof at === "number" && isBelow(at, sizeOf(shape))) return { input, index: at };
  if (Array.isArray(at) && isBelow(at[0], rows) && isBelow(at[1], cols)) return { input, index: at[0] * cols + at[1] };
  throw refuse(`that is outside the shape [${shape}]`);
}
