import { checkFunction, checkInteger, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { Sink } from "../../kernels/elements";
import type { Strided } from "../../kernels/rectangles";
import type { StencilFunction } from "../../kernels/stencil/callback-loop";
import { collective } from "../core/collective";
import { type Container, outputOf, type ResultOptions, storeOf } from "../core/container";
import type { Layout } from "../core/layout";
import { checkSameShape, Output } from "../core/output";
import { blockOf, type Store } from "../core/store";
import { alignTo } from "../core/transfer";
import { denseIn, placeInRoot, strided, stridedLayout } from "../views/strided";
import type { Operand } from "./method";
import {
  type AnyStencilOptions,
  type Reach,
  reachOf,
  type Sampling,
  STENCIL_OPTIONS,
  type StepOptions,
  type StrideOptions,
  samplingOf,
} from "./options";
import { takeSteps } from "./steps";

type AnyContainer = Container<unknown, unknown>;

function prepare(
  call: string,
  first: AnyContainer,
  others: unknown,
  f: unknown,
  options?: AnyStencilOptions & StrideOptions,
) {
  if (!Array.isArray(others)) {
    throw new ArgumentError(`${call}: the first argument must be a list of containers; got ${show(others)}`);
  }
  checkFunction(`${call}: the callback`, f);
  const source = storeOf(first);
  const partners = Array.from(others, (other, k) => storeOf(other, `${call}: others[${k}]`));
  for (const [k, { layout }] of partners.entries()) checkSameShape(call, source.layout, layout, `others[${k}]`);
  const layout = source.layout.inBoxes();
  const stencil = {
    call,
    f: f as StencilFunction,
    layout,
    reach: reachOf(call, layout, options),
    sampling: samplingOf(call, layout, options),
  };
  return { source, partners, stencil };
}

const describe = ({ radius, padding }: Reach, { stride, start }: Sampling) =>
  `radius ${radius}, ${padding}${stride.some((step, axis) => step > 1 || start[axis]! > 0) ? `, stride ${stride} from ${start}` : ""}`;

/** Where a store's block lies in its root's array, if it can be used there as a block of `layout`. */
const placeOf = (store: Store<unknown>, layout: Layout) =>
  store.layout.matches(layout) ? placeInRoot(store) : undefined;

const sameCells = (a: Strided | undefined, b: Strided) => a?.at === b.at && `${a.strides}` === `${b.strides}`;

/** Collective. Copies the elements only if they lie otherwise than `layout` says, or in no regular pattern. */
async function operandOf(gang: Gang, store: Store<unknown>, layout: Layout): Promise<Operand> {
  const place = placeOf(store, layout);
  if (place !== undefined) return { ...place, values: store.root.read() };
  return { ...denseIn(layout), values: (await alignTo(gang, blockOf(store), layout)).values };
}

/** Where the cells to compute lie. */
function sampledLayout(call: string, layout: Layout, { stride, start }: Sampling): Layout {
  const hidden = stride.length - layout.dimensions;
  const taken = layout.lengths.map((length, axis) =>
    strided(call, length, stride[hidden + axis]!, start[hidden + axis]),
  );
  return stridedLayout(layout, ...taken);
}

/** Collective. One step, into a new container or `out`. Only a tensor's may have a stride. */
export async function stencilOf(
  call: string,
  container: AnyContainer,
  others: unknown,
  f: unknown,
  options: (AnyStencilOptions & StrideOptions & ResultOptions) | undefined,
  known: readonly string[] = STENCIL_OPTIONS,
): Promise<Store<unknown>> {
  const destination = outputOf(call, options, [...known]);
  const { source, partners, stencil } = prepare(call, container, others, f, options);
  const { layout, reach, sampling } = stencil;
  const stores = [source, ...partners];
  const computed = sampledLayout(call, layout, sampling);
  const model = { gang: source.gang, root: source.root, layout: sampledLayout(call, source.layout, sampling) };
  const output = new Output(call, model, destination);
  const uses = { reads: stores, writes: [output.store], detail: describe(reach, sampling) };
  await collective(call, uses, async (gang, team) => {
    const inputs: Operand[] = [];
    for (const store of stores) inputs.push(await operandOf(gang, store, layout));
    const job = { ...stencil, steps: 1, inputs };
    const { root } = output.store;
    const results = destination.out && placeOf(destination.out, computed);
    const isSafe = (store: Store<unknown>) =>
      store.root !== root || (computed === layout && sameCells(placeOf(store, layout), results!));
    if (results !== undefined && stores.every(isSafe)) {
      const sink = root.sinkOver(call, root.edit());
      await takeSteps(team, { ...job, sink, results });
      root.write(sink.values);
    } else {
      const sink = output.sink(computed, stores);
      await takeSteps(team, { ...job, sink, results: denseIn(computed) });
      await output.deliver(gang, { layout: computed, values: sink.values });
    }
  });
  return output.store;
}

/** Collective. Every step replaces the container, and reads the others as they were at the call. */
export async function stencilInPlace(
  call: string,
  container: AnyContainer,
  others: unknown,
  f: unknown,
  options?: AnyStencilOptions & StepOptions,
): Promise<void> {
  checkOptions(call, options, [...STENCIL_OPTIONS, "steps"]);
  const steps = checkInteger(`${call}: steps`, options?.steps ?? 1, 0);
  const { source: store, partners, stencil } = prepare(call, container, others, f, options);
  const { layout, reach, sampling } = stencil;
  const uses = { reads: partners, writes: [store], detail: `${describe(reach, sampling)}, ${steps} steps` };
  await collective(call, uses, async (gang, team) => {
    store.root.edit();
    const results = await operandOf(gang, store, layout);
    const inputs = [results];
    for (const other of partners) {
      const operand = await operandOf(gang, other, layout);
      inputs.push(other.root === store.root ? { ...operand, values: operand.values.slice() } : operand);
    }
    const { values } = results;
    await takeSteps(team, { ...stencil, steps, inputs, sink: new Sink(call, values), results });
    if (placeOf(store, layout) === undefined)
      store.write((await alignTo(gang, { layout, values }, store.layout)).values);
  });
}
