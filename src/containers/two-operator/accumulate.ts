import { checkFunction, checkOptions } from "../../../actors/base/checks";
import { Sink } from "../../kernels/elements";
import { mapElements } from "../../kernels/map";
import { collective } from "../core/collective";
import { blockOf, type Store } from "../core/store";
import { alignTo } from "../core/transfer";
import { checkOperators, type Evaluation, type NestedOperators, type Operators } from "./operators";
import { checkNotEmpty, inRectangles, reduceBlocks } from "./reduce";
import { scanBlocks } from "./scan2d";

/** The four stages of `accumulate`, which turn elements `T` into running totals `A`, and those into the result `R`. */
export interface Accumulation<T, A, R, Reducers = Operators<R>> {
  readonly lift: (value: T, row: number, col: number) => A;
  readonly scan: Operators<A>;
  /** Gets an element, and the total of the rectangle from the top left corner to it. */
  readonly combine: (value: T, total: A, row: number, col: number) => R;
  readonly reduce: Reducers;
}

export async function accumulateStore<T, A, R>(
  source: Store<T>,
  stages: Accumulation<T, A, R, NestedOperators<R>>,
  evaluation: Evaluation,
): Promise<R> {
  const call = "accumulate";
  checkOptions(call, stages ?? null, ["lift", "scan", "combine", "reduce"]);
  const { lift, scan, combine, reduce } = stages;
  checkFunction(`${call}: lift`, lift);
  checkOperators(`${call}: scan`, scan);
  checkFunction(`${call}: combine`, combine);
  checkOperators(`${call}: reduce`, reduce);
  checkNotEmpty(call, source.layout);
  const layout = inRectangles(source.layout);
  return collective(call, { reads: [source], detail: evaluation }, async (gang, team) => {
    const { values } = await alignTo(gang, blockOf(source), layout);
    const totals = Sink.of<A>(call, values.length);
    mapElements(totals, values, lift, layout.indices);
    await scanBlocks(gang, { layout, values: totals.values }, totals, scan, false);
    const { start: top } = layout.localRows;
    const { start: left, size: width } = layout.localCols;
    const leaf = (value: T, row: number, col: number) =>
      combine(value, totals.values[(row - top) * width + col - left]!, row, col);
    return reduceBlocks(team, { layout, values }, leaf, reduce, evaluation);
  });
}
