import { checkNotPromise } from "../../actors/base/checks";
import { specialise } from "../../actors/base/specialise";
import { compiledLoops, javaScriptFor } from "./compile/definition";
import type { Elements } from "./elements";

/** An associative operator. It must not change its operands. */
export type Operator<T> = (a: T, b: T) => T;

/** Calls are kept short so that the engine enters fully optimised code, rather than replacing a running loop. */
const CHUNK = 8192;

function foldLoop<T>(values: Elements<T>, op: Operator<T>, first: T, from: number, to: number): T {
  let total = first;
  for (let k = from; k < to; k++) total = op(total, values[k]!);
  return total;
}

/** Returns a function that folds the elements `from` up to `to` of `values` onto `first`, in JavaScript. */
export function runningFold<T>(values: Elements<T>, operator: Operator<T>): (first: T, from: number, to: number) => T {
  const op = javaScriptFor(operator, [values], 2);
  const loop = specialise(foldLoop, op, values.constructor);
  return (first, from, to) => {
    let total = first;
    for (let k = from; k < to; k += CHUNK) {
      total = checkNotPromise("fold: the operator", loop(values, op, total, k, Math.min(to, k + CHUNK)));
    }
    return total;
  };
}

/** Returns a function that folds the elements `from` up to `to` of `values`, left to right. There must be some. */
export function folderOf<T>(values: Elements<T>, op: Operator<T>): (from: number, to: number) => T {
  const compiled = compiledLoops(op)?.folder(values, op);
  if (compiled !== undefined) return compiled as (from: number, to: number) => T;
  const fold = runningFold(values, op);
  return (from, to) => fold(values[from]!, from + 1, to);
}

/** Folds the elements `from` up to `to`, left to right. There must be some. */
export function foldElements<T>(values: Elements<T>, op: Operator<T>, from = 0, to = values.length): T {
  return folderOf(values, op)(from, to);
}
