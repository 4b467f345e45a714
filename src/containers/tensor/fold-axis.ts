import { checkFunction, checkInteger } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { Sink, span, typeOf } from "../../kernels/elements";
import type { Operator } from "../../kernels/fold";
import { colLines, foldLines, rowLines } from "../../kernels/lines";
import { foldShortLines } from "../../kernels/short-lines";
import { balanced } from "../../partition/contiguous";
import { range } from "../../partition/domain";
import { Partition1D } from "../../partition/partition";
import { productOf } from "../../partition/product";
import { collective } from "../core/collective";
import { alongAxes, type Layout, partsInOrder } from "../core/layout";
import { Output, type OutputOptions } from "../core/output";
import { copyElement } from "../core/part";
import { type Block, blockOf, type Store } from "../core/store";
import { agreeOnKind, alignTo } from "../core/transfer";
import { tensorLayout } from "./distribution";

/** Lines up to this long, and sheets of lines up to this large, are folded one line at a time. */
const SHORT_LINE = 16;
const SMALL_SHEET = 2048;

/** Folds this location's stretch of each line along `axis`. */
function foldStretches<T>(sink: Sink<T>, { layout, values }: Block<T>, axis: number, op: Operator<T>): void {
  const counts = layout.localAxes.map(({ size }) => size);
  const [outer, length, inner] = [productOf(counts.slice(0, axis)), counts[axis]!, productOf(counts.slice(axis + 1))];
  if (length <= SHORT_LINE || (inner > 1 && length * inner <= SMALL_SHEET)) {
    foldShortLines(sink, values, op, [length, inner], copyElement);
    return;
  }
  const [sheet, lines] =
    inner === 1 ? [values.length, rowLines(outer, length)] : [length * inner, colLines(length, inner)];
  for (let from = 0, to = 0; from < values.length; from += sheet) {
    for (const total of foldLines(span(values, from, from + sheet), op, lines)) sink.put(to++, copyElement(total));
  }
}

/** The layout of the locations' totals: `axis` shrinks to one index for each part that is not empty, in their order. */
function oneIndexPerPart(layout: Layout, axis: number): Layout {
  const order = partsInOrder(layout.axes[axis]!);
  const indexOf = new Map(order.map((part, index) => [part, index]));
  const parts = new Partition1D({
    size: layout.axes[axis]!.size,
    whole: range(0, order.length),
    domain: (part) => (indexOf.has(part) ? range(indexOf.get(part)!, indexOf.get(part)! + 1) : range(0, 0)),
    find: (index) => order[index]!,
  });
  return layout.with(alongAxes(layout.axes.with(axis, parts)));
}

/** Collective. Each location folds its stretches, and only their totals move, to where the result has their line. */
export async function foldAxisStore<T>(source: Store<T>, axis: number, op: Operator<T>, options: OutputOptions<T>) {
  const call = "foldAxis";
  const { gang, root } = source;
  const { lengths, replicated } = source.layout;
  checkInteger(`${call}: axis`, axis, 0, lengths.length - 1);
  checkFunction(`${call}: the operator`, op);
  if (lengths.length === 1) throw new ArgumentError(`${call}: this tensor has one axis, so use fold`);
  if (lengths[axis] === 0) throw new ArgumentError(`${call}: axis ${axis} has length 0, so there is nothing to fold`);
  const layout = tensorLayout(gang, lengths.toSpliced(axis, 1), replicated ? "replicated" : "slabs");
  const output = new Output(call, { gang, root, layout }, options);
  await collective(call, { reads: [source], writes: [output.store], detail: `axis ${axis}` }, async (team) => {
    const block = await alignTo(team, blockOf(source), source.layout.inBoxes());
    const stretches = block.layout.derived(`stretches along ${axis}`, () => oneIndexPerPart(block.layout, axis));
    const totals = Sink.of<T>(call, stretches.localSize, typeOf(block.values) === Array ? Array : undefined);
    foldStretches(totals, block, axis, op);
    const uncut = balanced(stretches.lengths[axis]!, 1);
    const byLine = layout.derived(`with ${uncut.length} along ${axis}`, () =>
      layout.with(alongAxes(layout.axes.toSpliced(axis, 0, uncut))),
    );
    const lines = await alignTo(team, await agreeOnKind(team, { layout: stretches, values: totals.values }), byLine);
    const sink = output.sink(layout, [source]);
    foldStretches(sink, lines, axis, op);
    await output.deliver(team, { layout, values: sink.values });
  });
  return output.store;
}
