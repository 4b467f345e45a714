import { checkFunction, checkInteger, checkOptions } from "../../../actors/base/checks";
import { breathe } from "../../../actors/gang/internals";
import { Sink } from "../../kernels/elements";
import type { StencilFunction } from "../../kernels/stencil";
import type { Pair } from "../../partition/grid";
import { collective } from "../core/collective";
import { isContiguous, type Layout } from "../core/layout";
import { Output, type OutputOptions } from "../core/output";
import { blockOf, type Store } from "../core/store";
import { alignTo } from "../core/transfer";
import { checkCells, reachOf, STENCIL_OPTIONS, type StencilOptions, type StepOptions } from "./options";
import { frameOf } from "./patches";
import { Stepper } from "./stepper";

type Options<T> = StencilOptions<T, number | Pair>;

/** Checks the arguments, and chooses a layout of ranges to work in. */
function prepare<T>(call: string, own: Layout, f: unknown, options: Options<T> | undefined) {
  checkFunction(`${call}: the callback`, f);
  const reach = reachOf(call, own, options);
  const layout = isContiguous(own.rows) && isContiguous(own.cols) ? own : own.inRankOrder();
  for (let rank = 0; rank < layout.locations; rank++) {
    const blockCells = layout.rowsOf(rank).size * layout.colsOf(rank).size;
    checkCells(call, Math.max(blockCells, frameOf(layout, rank, reach).cells), reach);
  }
  return { reach, layout, detail: `radius ${reach.rowRadius}, ${reach.colRadius}, ${reach.padding}` };
}

export async function stencilStore<T, U>(
  source: Store<T>,
  f: StencilFunction<U>,
  results: OutputOptions<U>,
  options?: Options<T>,
): Promise<Store<U>> {
  const call = "mapStencil";
  const { reach, layout, detail } = prepare(call, source.layout, f, options);
  const output = new Output(call, source, results);
  await collective(call, { reads: [source], writes: [output.store], detail }, async (team) => {
    const block = await alignTo(team, blockOf(source), layout);
    const sink = output.sink(layout, [source]);
    await new Stepper(call, team, { layout, values: block.values }, sink, f, reach).step();
    await output.deliver(team, { layout, values: sink.values });
  });
  return output.store;
}

export async function stencilInPlace<T>(store: Store<T>, f: StencilFunction<T>, options?: Options<T> & StepOptions) {
  const call = "mapStencilInPlace";
  checkOptions(call, options, [...STENCIL_OPTIONS, "steps"]);
  const steps = checkInteger(`${call}: steps`, options?.steps ?? 1, 0);
  const { reach, layout, detail } = prepare(call, store.layout, f, options);
  await collective(call, { reads: [], writes: [store], detail: `${detail}, ${steps} steps` }, async (team) => {
    store.root.edit();
    const { values } = await alignTo(team, blockOf(store), layout);
    const stepper = new Stepper(call, team, { layout, values }, new Sink(call, values), f, reach);
    for (let step = 0; step < steps; step++) {
      await stepper.step();
      await breathe(team);
    }
    store.write((await alignTo(team, { layout, values }, store.layout)).values);
  });
}
