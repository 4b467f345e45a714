import { checkFunction } from "../../../actors/base/checks";
import { allocate, concatenate, type Elements, typeOf } from "../../kernels/elements";
import type { Operator } from "../../kernels/fold";
import { foldLines, type Lines } from "../../kernels/lines";
import { copierFor } from "../../kernels/rectangles";
import { collective } from "../core/collective";
import { Output, type OutputOptions } from "../core/output";
import { copyElement } from "../core/part";
import { blockOf, type Store } from "../core/store";
import { alignTo } from "../core/transfer";
import { type Axis, contiguousAlong, localLines, perLine, ranksInLineOrder } from "../skeletons/axis";
import { gangOfHolders } from "../skeletons/holders";

/** Gives every element the value of its line: `summarise` makes one per local stretch, and `join` joins stretches. */
async function spreadOverLines<T, U>(
  call: string,
  source: Store<T>,
  axis: Axis,
  { summarise, join }: { summarise: (values: Elements<T>, lines: Lines) => U[]; join: Operator<U> },
  results: OutputOptions<U>,
): Promise<Store<U>> {
  const output = new Output(call, source, results);
  const { layout } = source;
  const ranges = contiguousAlong(layout, axis);
  await collective(call, { reads: [source], writes: [output.store] }, async (gang) => {
    const { values } = await alignTo(gang, blockOf(source), ranges);
    const own = values.length === 0 ? [] : summarise(values, localLines(ranges, axis));
    const ranks = ranksInLineOrder(ranges, axis);
    const totals =
      ranks.length > 1
        ? await gangOfHolders(gang, ranks).allReduce<readonly U[]>(own, perLine(call, join))
        : own.map(copyElement);
    const sink = output.sink(layout);
    const width = layout.localCols.size;
    for (let row = 0; row < layout.localRows.size; row++) {
      for (let col = 0; col < width; col++) sink.put(row * width + col, totals[axis === "row" ? row : col]!);
    }
    await output.deliver(gang, { layout, values: sink.values });
  });
  return output.store;
}

export async function allReduceLines<T>(
  call: string,
  source: Store<T>,
  axis: Axis,
  op: Operator<T>,
  results: OutputOptions<T>,
) {
  checkFunction(`${call}: the operator`, op);
  const summarise = (values: Elements<T>, lines: Lines) => foldLines(values, op, lines);
  return spreadOverLines(call, source, axis, { summarise, join: op }, results);
}

function copyLines<T>(values: Elements<T>, { count, length, lineStep, step }: Lines): Elements<T>[] {
  const type = typeOf(values);
  const copy = copierFor(values, values);
  return Array.from({ length: count }, (_, line) => {
    const stretch = allocate<T>(type, length);
    copy(
      stretch,
      { at: 0, rowStep: 0, colStep: 1 },
      values,
      { at: line * lineStep, rowStep: 0, colStep: step },
      1,
      length,
    );
    return stretch;
  });
}

export function allLines<T>(call: string, source: Store<T>, axis: Axis): Promise<Store<Elements<T>>> {
  return spreadOverLines<T, Elements<T>>(
    call,
    source,
    axis,
    { summarise: copyLines, join: (left, right) => concatenate([left, right]) },
    { type: Array },
  );
}
