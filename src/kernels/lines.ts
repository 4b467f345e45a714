import { checkNotPromise } from "../../actors/base/checks";
import { compiledLoops, javaScriptFor } from "./compile/definition";
import { type Elements, Sink } from "./elements";
import type { Operator } from "./fold";
import { instantiate } from "./instantiate";
import type { Band } from "./tiles";

/** The rows or the columns of a row-major block: `count` lines of `length` elements. */
export interface Lines {
  readonly count: number;
  readonly length: number;
  /** From a line's first element to the next line's. */
  readonly lineStep: number;
  /** From an element to the next of its line. */
  readonly step: number;
}

export const rowLines = (rows: number, cols: number): Lines => ({ count: rows, length: cols, lineStep: cols, step: 1 });

export const colLines = (rows: number, cols: number): Lines => ({ count: cols, length: rows, lineStep: 1, step: cols });

export interface Direction {
  /** Goes from each line's end to its start. Operands keep their order. */
  readonly reverse?: boolean;
  /** Leaves each element out of its own result. Needs seeds. */
  readonly exclusive?: boolean;
}

function makeLoop({ reverse, exclusive, stores }: Required<Direction> & { stores: boolean }) {
  return <T>(sink: Sink<T>, values: Elements<T>, op: Operator<T>, totals: T[], band: Band): void => {
    const { lines, lineStep, first, step, count } = band;
    let out = sink.values;
    for (let line = 0; line < lines; line++) {
      let total = totals[line] as T;
      for (let n = 0, k = first + line * lineStep; n < count; n++, k += step) {
        const next = reverse ? op(values[k]!, total) : op(total, values[k]!);
        if (stores) {
          const result = exclusive ? total : next;
          if (typeof result !== "number") out = sink.admit(result);
          out[k] = result;
        }
        total = next;
      }
      totals[line] = total;
    }
  };
}

/** Columns advance together by a few rows at a time, so each cache line is fetched once. */
const STRIDED_BAND = 8;
const CONSECUTIVE_BAND = 8192;

function sweep<T>(
  sink: Sink<T> | undefined,
  values: Elements<T>,
  operator: Operator<T>,
  lines: Lines,
  seeds: readonly T[] | undefined,
  { reverse = false, exclusive = false }: Direction,
): T[] {
  const { count, length, lineStep } = lines;
  const step = reverse ? -lines.step : lines.step;
  const start = reverse ? (length - 1) * lines.step : 0;
  const totals = seeds?.slice() ?? Array.from({ length: count }, (_, line) => values[start + line * lineStep]!);
  if (seeds === undefined) for (let line = 0; line < count; line++) sink?.put(start + line * lineStep, totals[line]!);
  const target = sink ?? new Sink<T>("fold", []);
  const constants = { reverse, exclusive, stores: sink !== undefined };
  const skipped = seeds === undefined ? 1 : 0;
  const all = { lines: count, lineStep, first: start + skipped * step, step, count: length - skipped };
  if (compiledLoops(operator)?.sweep(sink?.values, values, operator, totals, all, constants)) return totals;
  const op = javaScriptFor(operator, [values, totals], 2);
  const loop = instantiate(makeLoop, constants, op, values.constructor, target.values.constructor);
  const atOnce = lines.step === 1 ? CONSECUTIVE_BAND : STRIDED_BAND;
  for (let done = skipped; done < length; done += atOnce) {
    const first = start + done * step;
    loop(target, values, op, totals, { lines: count, lineStep, first, step, count: Math.min(atOnce, length - done) });
  }
  if (length > skipped) for (const total of totals) checkNotPromise("the operator", total);
  return totals;
}

/** Folds each line, which must not be empty. */
export function foldLines<T>(values: Elements<T>, op: Operator<T>, lines: Lines): T[] {
  return sweep(undefined, values, op, lines, undefined, {});
}

/** Stores each line's running totals, which start from its seed if there are seeds. The sink may be `values` itself. */
export function scanLines<T>(
  sink: Sink<T>,
  values: Elements<T>,
  op: Operator<T>,
  lines: Lines,
  seeds?: readonly T[],
  direction: Direction = {},
): void {
  if (lines.length > 0) sweep(sink, values, op, lines, seeds, direction);
}
