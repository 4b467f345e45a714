import { checkFlag } from "../../../actors/base/checks";
import type { Gang } from "../../../actors/gang/gang";
import { Sink } from "../../kernels/elements";
import { collective } from "../core/collective";
import { Output, type OutputOptions } from "../core/output";
import { type Block, blockOf, type Store } from "../core/store";
import { alignTo } from "../core/transfer";
import { type Axis, localLines, ranksInLineOrder } from "../skeletons/axis";
import { type ReverseOptions, scanShared } from "../skeletons/scan";
import { checkOperators, type Operators } from "./operators";
import { inRectangles } from "./reduce";

/** Collective. Since the operators abide, a scan along the rows and then one down the columns covers each rectangle. */
export async function scanBlocks<T>(
  gang: Gang,
  { layout, values }: Block<T>,
  sink: Sink<T>,
  { above, beside }: Operators<T>,
  reverse: boolean,
): Promise<void> {
  const along = (axis: Axis) => ({ ranks: ranksInLineOrder(layout, axis), lines: localLines(layout, axis) });
  // A narrow result type must not round the first pass, or the result would depend on which pass comes first.
  const exact = Array.isArray(sink.values) || sink.values instanceof Float64Array;
  const rowTotals = exact ? sink : Sink.of<T>("scan2d", values.length);
  await scanShared(gang, { ...along("row"), values }, rowTotals, beside, { reverse });
  await scanShared(gang, { ...along("col"), values: rowTotals.values }, sink, above, { reverse });
}

export async function scan2dStore<T>(
  source: Store<T>,
  operators: Operators<T>,
  results: OutputOptions<T>,
  options?: ReverseOptions,
): Promise<Store<T>> {
  const call = "scan2d";
  checkOperators(call, operators);
  const reverse = checkFlag(`${call}: reverse`, options?.reverse);
  const output = new Output(call, source, results);
  const layout = inRectangles(source.layout);
  const uses = { reads: [source], writes: [output.store], detail: reverse ? "reverse" : "forward" };
  await collective(call, uses, async (gang) => {
    const { values } = await alignTo(gang, blockOf(source), layout);
    const sink = output.sink(layout, source === output.store ? [] : [source]);
    await scanBlocks(gang, { layout, values }, sink, operators, reverse);
    await output.deliver(gang, { layout, values: sink.values });
  });
  return output.store;
}
