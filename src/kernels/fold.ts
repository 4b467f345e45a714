import { specialise } from "../../actors/base/specialise";
import type { Elements, Sink } from "./elements";

/** An associative operator. It must not change its operands. */
export type Operator<T> = (a: T, b: T) => T;

/** Calls are kept short so that the engine enters fully optimised code, rather than replacing a running loop. */
const CHUNK = 8192;

function foldLoop<T>(values: Elements<T>, op: Operator<T>, first: T, from: number, to: number): T {
  let total = first;
  for (let k = from; k < to; k++) total = op(total, values[k]!);
  return total;
}

/** Returns a function that folds the elements `from` up to `to` of `values`, left to right. There must be some. */
export function folderOf<T>(values: Elements<T>, op: Operator<T>): (from: number, to: number) => T {
  const loop = specialise(foldLoop, op, values.constructor);
  return (from, to) => {
    let total = values[from] as T;
    for (let k = from + 1; k < to; k += CHUNK) total = loop(values, op, total, k, Math.min(to, k + CHUNK));
    return total;
  };
}

/** Folds the elements `from` up to `to`, left to right. There must be some. */
export function foldElements<T>(values: Elements<T>, op: Operator<T>, from = 0, to = values.length): T {
  return folderOf(values, op)(from, to);
}

function scanLoop<T>(sink: Sink<T>, values: Elements<T>, op: Operator<T>, seed: T, from: number, to: number): T {
  let out = sink.values;
  let total = seed;
  for (let k = from; k < to; k++) {
    total = op(total, values[k]!);
    if (typeof total !== "number" && sink.numeric) out = sink.widen(total);
    out[k] = total;
  }
  return total;
}

/** Stores the inclusive prefixes of `values`, each preceded by `seed`'s one value if it has one. */
export function scanElements<T>(sink: Sink<T>, values: Elements<T>, op: Operator<T>, seed: readonly T[] = []): void {
  if (values.length === 0) return;
  const loop = specialise(scanLoop, op, sink.values.constructor, values.constructor);
  let total = seed.length === 0 ? values[0]! : op(seed[0]!, values[0]!);
  sink.put(0, total);
  for (let k = 1; k < values.length; k += CHUNK) {
    total = loop(sink, values, op, total, k, Math.min(values.length, k + CHUNK));
  }
}
