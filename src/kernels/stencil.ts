import { show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { Elements, Sink } from "./elements";
import { instantiate } from "./instantiate";

/** Computes one element from `at`, which reads its neighbours, and from its index. */
export type StencilFunction<U> = (at: never, ...index: number[]) => U;

export interface Window {
  /** One dimension: `at` takes one offset, and the callback one index. */
  readonly flat: boolean;
  readonly rowRadius: number;
  readonly colRadius: number;
}

export interface Geometry {
  /** The width of every source that the loop will get, or 0 if that varies, which is a third slower. */
  readonly fixedWidth: number;
  /** Whether column indices may pass 31 bits. */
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

export type StencilLoop<T, U> = (sink: Sink<U>, source: Elements<T>, run: StencilRun) => void;

type Refusal = (...offsets: unknown[]) => Error;

/**
 * Once `at` is inlined, a call such as `at(-1, 0)` loses its checks and becomes one load. That needs a callback always
 * to get the same `at`, so all its loops share one reader: with one `at` per loop, a stencil took twenty times as long.
 */
function makeReader({ flat, rowRadius, colRadius }: Window) {
  let cells: Elements<unknown> = [];
  let centre = 0;
  let width = 0;
  let refuse: Refusal;
  const at1 = (offset: number) => {
    if (!((offset | 0) === offset && offset <= colRadius && offset >= -colRadius)) throw refuse(offset);
    return cells[(centre + offset) | 0];
  };
  const at2 = (down: number, right: number) => {
    if (!((down | 0) === down && down <= rowRadius && down >= -rowRadius)) throw refuse(down, right);
    if (!((right | 0) === right && right <= colRadius && right >= -colRadius)) throw refuse(down, right);
    return cells[(((centre + Math.imul(down, width)) | 0) + right) | 0];
  };
  return {
    at: (flat ? at1 : at2) as never,
    open(source: Elements<unknown>, refusal: Refusal) {
      cells = source;
      refuse = refusal;
    },
    // The width is stored with each cell, so that a constant one reaches the inlined `at`.
    moveTo(cell: number, sourceWidth: number) {
      centre = cell | 0;
      width = sourceWidth | 0;
    },
  };
}

/**
 * The first one to four cells of a run go singly, and the rest by fours. The engine stops optimising the call site at
 * which it first meets a new closure of the callback (8 ns a call), so that site must not be in the main loop.
 */
function makeLoop({ flat, fixedWidth, wide }: Window & Geometry) {
  const after = (index: number, places: number) => (wide ? index + places : (index + places) | 0);
  return <U>(sink: Sink<U>, f: StencilFunction<U>, { at, moveTo }: ReturnType<typeof makeReader>, run: StencilRun) => {
    const width = fixedWidth || run.width;
    const end = run.from + run.count;
    const { row } = run;
    let { from: k, to, col } = run;
    let out = sink.values;
    for (const singlesEnd = k + ((run.count - 1) & 3) + 1; k < singlesEnd; k++, to++, col++) {
      moveTo(k, width);
      const value = f(at, flat ? col : row, col);
      if (typeof value !== "number" && sink.numeric) out = sink.widen(value);
      out[to] = value;
    }
    for (; k < end; k += 4, to += 4, col = after(col, 4)) {
      moveTo(k, width);
      const v0 = f(at, flat ? col : row, col);
      moveTo((k + 1) | 0, width);
      const v1 = f(at, flat ? after(col, 1) : row, after(col, 1));
      moveTo((k + 2) | 0, width);
      const v2 = f(at, flat ? after(col, 2) : row, after(col, 2));
      moveTo((k + 3) | 0, width);
      const v3 = f(at, flat ? after(col, 3) : row, after(col, 3));
      const numbers =
        typeof v0 === "number" && typeof v1 === "number" && typeof v2 === "number" && typeof v3 === "number";
      if (!numbers && sink.numeric) out = sink.widenFor([v0, v1, v2, v3]);
      out[to] = v0;
      out[to + 1] = v1;
      out[to + 2] = v2;
      out[to + 3] = v3;
    }
  };
}

function refusalFor({ flat, rowRadius, colRadius }: Window): Refusal {
  const radius = flat || rowRadius === colRadius ? `${colRadius}` : `[${rowRadius}, ${colRadius}]`;
  const wanted = flat ? "an integer offset" : "two integer offsets";
  return (...offsets) => {
    return new ArgumentError(
      `stencil: at(${offsets.map(show).join(", ")}) needs ${wanted} within the radius ${radius}`,
    );
  };
}

const NO_CELLS: Elements<unknown> = [];

/** The loop for one callback and window, with results of the same kind as `resultsLike`. */
export function stencilLoop<T, U>(
  f: StencilFunction<U>,
  window: Window,
  geometry: Geometry,
  resultsLike: Elements<U>,
): StencilLoop<T, U> {
  const reader = instantiate(makeReader, window, f);
  const loop = instantiate(makeLoop, { ...window, ...geometry }, f, resultsLike.constructor);
  const refusal = refusalFor(window);
  return (sink, source, run) => {
    if (run.count <= 0) return;
    reader.open(source, refusal);
    try {
      loop(sink, f, reader, run);
    } finally {
      reader.open(NO_CELLS, refusal);
    }
  };
}
