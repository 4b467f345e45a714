import { show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { specialise } from "../../actors/base/specialise";
import type { Elements, Sink } from "./elements";

/** Computes one element from `at`, which reads its neighbours, and from its index. */
export type StencilFunction<U> = (at: never, ...index: number[]) => U;

/** What is fixed when a loop is compiled. */
export interface StencilShape {
  /** One dimension: `at` takes one offset, and the callback one index. */
  readonly flat: boolean;
  readonly rowRadius: number;
  readonly colRadius: number;
  /** The width of every source that the loop will get, or 0 if it varies. */
  readonly fixedWidth: number;
  /** Whether column indices may pass 32 bits. */
  readonly wide: boolean;
}

/** Consecutive cells of one row. Their neighbours all lie inside the source, which has fewer than 2^31 elements. */
export interface StencilRun {
  width: number;
  from: number;
  count: number;
  /** Where the first result goes in the sink. */
  to: number;
  /** The global index of the first cell. */
  row: number;
  col: number;
}

export type StencilLoop = <T, U>(sink: Sink<U>, source: Elements<T>, f: StencilFunction<U>, run: StencilRun) => void;

/**
 * Each compiled copy is called once, so the engine treats the shape and `at` as constants: a call such as `at(-1, 0)`
 * loses its checks and becomes one load. A width that is no constant made a five-point stencil a third slower.
 */
function makeLoop(shape: StencilShape, refuse: (...offsets: unknown[]) => never): StencilLoop {
  const { flat, rowRadius, colRadius, fixedWidth, wide } = shape;
  const none: Elements<unknown> = [];
  let cells = none;
  let centre = 0;
  let width = 0;
  const at1 = (offset: number) => {
    if (offset < -colRadius || offset > colRadius || (offset | 0) !== offset) refuse(offset);
    return cells[(centre + offset) | 0];
  };
  const at2 = (down: number, right: number) => {
    if (down < -rowRadius || down > rowRadius || (down | 0) !== down) refuse(down, right);
    if (right < -colRadius || right > colRadius || (right | 0) !== right) refuse(down, right);
    return cells[(centre + (Math.imul(down, fixedWidth || width) + right)) | 0];
  };
  return (sink, source, f, run) => {
    const { from, row } = run;
    const end = from + run.count;
    const toResult = run.to - from;
    const toCol = run.col - from;
    let out = sink.values;
    cells = source;
    width = run.width;
    for (let k = from; k < end; k++) {
      centre = k;
      const col = wide ? k + toCol : (k + toCol) | 0;
      const value = flat ? f(at1 as never, col) : f(at2 as never, row, col);
      if (typeof value !== "number" && sink.numeric) out = sink.widen(value);
      out[(k + toResult) | 0] = value;
    }
    cells = none;
  };
}

function refusal({ flat, rowRadius, colRadius }: StencilShape) {
  const radius = flat || rowRadius === colRadius ? `${colRadius}` : `[${rowRadius}, ${colRadius}]`;
  const wanted = flat ? "an integer offset" : "two integer offsets";
  return (...offsets: unknown[]): never => {
    throw new ArgumentError(`stencil: at(${offsets.map(show).join(", ")}) needs ${wanted} within the radius ${radius}`);
  };
}

// Compiled code, not runtime state: a loop keeps nothing between its calls.
const loops = new WeakMap<typeof makeLoop, StencilLoop>();

/** The loop for one callback, shape and pair of array kinds. */
export function stencilLoop(
  f: StencilFunction<unknown>,
  shape: StencilShape,
  source: Elements<unknown>,
  results: Elements<unknown>,
): StencilLoop {
  const make = specialise(makeLoop, f, JSON.stringify(shape), source.constructor, results.constructor);
  const loop = loops.get(make) ?? make(shape, refusal(shape));
  if (make !== makeLoop) loops.set(make, loop);
  return loop;
}
