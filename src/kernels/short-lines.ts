import { checkNotPromise } from "../../actors/base/checks";
import { javaScriptFor } from "./compile/definition";
import type { Elements, Sink } from "./elements";
import type { Operator } from "./fold";
import { instantiate } from "./instantiate";

function makeLoop() {
  return <T>(
    sink: Sink<T>,
    values: Elements<T>,
    op: Operator<T>,
    length: number,
    inner: number,
    keep: (total: T) => T,
  ) => {
    let out = sink.values;
    for (let sheet = 0, to = 0; sheet < values.length; sheet += length * inner) {
      for (let first = sheet; first < sheet + inner; first++) {
        let total = values[first] as T;
        for (let n = 1; n < length; n++) total = op(total, values[first + n * inner]!);
        if (typeof total !== "number") {
          total = keep(total);
          out = sink.admit(total);
        }
        out[to++] = total;
      }
    }
  };
}

/**
 * Folds the middle axis of a row-major block of any number x `length` x `inner` elements, one line after another.
 * Unlike `foldLines` it keeps no list of totals, which costs more than folding a short line. `copy` gets those that are no numbers.
 */
export function foldShortLines<T>(
  sink: Sink<T>,
  values: Elements<T>,
  operator: Operator<T>,
  [length, inner]: readonly [number, number],
  copy: (total: T) => T,
): void {
  const op = javaScriptFor(operator, [values], 2);
  const loop = instantiate(makeLoop, null, op, values.constructor, sink.values.constructor);
  loop(sink, values, op, length, inner, (total) => copy(length > 1 ? checkNotPromise("the operator", total) : total));
}
