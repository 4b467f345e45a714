import { checkNotPromise, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { type Elements, Sink } from "../elements";
import { copierFor, type RectangleCopier } from "../rectangles";
import {
  type Admit,
  callbackLoop,
  type LoopConstants,
  type Refusal,
  type Row,
  type StencilFunction,
} from "./callback-loop";
import { arrayOf, COPY, type Program, RESULTS } from "./program";

/** Runs programs over one set of arrays. */
export type Runner = (program: Program) => void;

export function refusalFor(radius: readonly number[]): Refusal {
  const reach = radius.every((each) => each === radius[0]) ? `${radius[0]}` : `[${radius.join(", ")}]`;
  const wanted = ["an integer offset", "two integer offsets"][radius.length - 1] ?? `${radius.length} integer offsets`;
  return (...offsets) =>
    new ArgumentError(`stencil: at(${offsets.map(show).join(", ")}) needs ${wanted} within the radius ${reach}`);
}

/** Runs programs in JavaScript. `arrays` are numbered as in a program, and `results` is a sink over the first. */
export function interpreter(
  call: string,
  f: StencilFunction,
  constants: LoopConstants,
  arrays: readonly Elements<unknown>[],
  results: Sink<unknown>,
): Runner {
  const { inputs, radius } = constants;
  const axes = Math.max(2, radius.length);
  const last = axes - 1;
  const placeWords = 2 + axes;
  /** An array's program has a first axis of one row, which the callback knows nothing of. */
  const hidden = axes - radius.length;
  const windows = Array.from({ length: inputs }, (_, input) => arrays[arrayOf(input, "window")]!);
  const refusal = refusalFor(radius);
  const callback = `${call}: the callback`;
  const admit: Admit = (sink, value) => {
    if (typeof value === "object") checkNotPromise(callback, value);
    return sink.numeric ? sink.widen(value) : sink.values;
  };
  const copiers: RectangleCopier[] = [];
  const row: Row = { from: 0, to: 0, count: 0, index: radius.map(() => 0), strides: radius.map(() => 0) };

  function copy(words: Program, counts: number): void {
    const [to, from] = [counts + axes, counts + axes + placeWords];
    const [target, source] = [arrays[words[to]!]!, arrays[words[from]!]!];
    const pair = words[to]! * arrays.length + words[from]!;
    copiers[pair] ??= copierFor(target, source);
    const walk = (place: number, at: number) => ({
      at,
      rowStep: words[place + axes]!,
      colStep: words[place + axes + 1]!,
    });
    const visit = (axis: number, targetAt: number, sourceAt: number): void => {
      const count = words[counts + axis]!;
      if (axis === last - 1) {
        copiers[pair]!(target, walk(to, targetAt), source, walk(from, sourceAt), count, words[counts + last]!);
        return;
      }
      for (let k = 0; k < count; k++) {
        visit(axis + 1, targetAt + k * words[to + 2 + axis]!, sourceAt + k * words[from + 2 + axis]!);
      }
    };
    visit(0, words[to + 1]!, words[from + 1]!);
  }

  function targetOf(sink: Sink<unknown>, resultStep: number) {
    const kinds = [sink.values, ...windows].map((values) => values.constructor);
    return { sink, resultStep, ...callbackLoop(f, { ...constants, resultStep }, kinds) };
  }
  const toResults = targetOf(results, constants.resultStep);
  let toWindow: typeof toResults | undefined;

  function compute(words: Program, counts: number): void {
    const [index, to, from] = [counts + axes, counts + 2 * axes, counts + 2 * axes + placeWords];
    if (words[to] !== RESULTS) toWindow ??= targetOf(new Sink(call, windows[0]!), 1);
    const { sink, resultStep, loop, readers } = words[to] === RESULTS ? toResults : toWindow!;
    for (let axis = hidden; axis < last; axis++)
      row.strides[axis - hidden] = words[from + 2 + axis]! / words[axes + axis]!;
    const visit = (axis: number, targetAt: number, sourceAt: number): void => {
      const [count, length, step] = [words[counts + axis]!, words[axis]!, words[axes + axis]!];
      for (let k = 0; k < count; k += axis === last ? row.count : 1) {
        const global = (words[index + axis]! + k * step) % length;
        if (axis >= hidden) row.index[axis - hidden] = global < 2 ** 31 ? global | 0 : global;
        if (axis < last) visit(axis + 1, targetAt + k * words[to + 2 + axis]!, sourceAt + k * words[from + 2 + axis]!);
        else {
          row.count = Math.min(count - k, Math.ceil((length - global) / step)) | 0;
          row.from = (sourceAt + k * step) | 0;
          row.to = (targetAt + k * resultStep) | 0;
          loop(sink, f, readers, admit, row);
        }
      }
    };
    readers.open(windows, inputs === 1 ? 0 : words[from + placeWords + 1]! - words[from + 1]!, refusal);
    try {
      visit(0, words[to + 1]!, words[from + 1]!);
    } finally {
      readers.open([], 0, refusal);
    }
  }

  return (words) => {
    for (let at = 2 * axes; at < words.length; ) {
      const copies = words[at++] === COPY;
      (copies ? copy : compute)(words, at);
      at += copies ? axes + 2 * placeWords : 2 * axes + (1 + inputs) * placeWords;
    }
  };
}
