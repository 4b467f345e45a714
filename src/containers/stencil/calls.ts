import { checkFunction, checkInteger, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { isKernel } from "../../kernels/compile/bind";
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
import {
  type AnyStencilOptions,
  MAX_CELLS,
  reachOf,
  type Sampling,
  STENCIL_OPTIONS,
  type StepOptions,
  type StrideOptions,
  samplingOf,
} from "./options";
import { type Operand, type Stencil, takeSteps } from "./steps";

type AnyContainer = Container<unknown, unknown>;

/** The stores behind a container and its partners. */
function storesOf(call: string, container: AnyContainer, others: unknown): [Store<unknown>, ...Store<unknown>[]] {
  if (!Array.isArray(others)) {
    throw new ArgumentError(`${call}: the first argument must be a list of containers; got ${show(others)}`);
  }
  const source = storeOf(container);
  const partners = Array.from(others, (other, k) => storeOf(other, `${call}: others[${k}]`));
  for (const [k, { layout }] of partners.entries()) checkSameShape(call, source.layout, layout, `others[${k}]`);
  return [source, ...partners];
}

function checkStencil(
  call: string,
  own: Layout,
  f: unknown,
  sampling: Sampling,
  options?: AnyStencilOptions & StepOptions,
): Stencil {
  checkFunction(`${call}: the callback`, f);
  const steps = checkInteger(`${call}: steps`, options?.steps ?? 1, 0);
  return { call, f: f as StencilFunction, layout: own.inBoxes(), reach: reachOf(call, own, options), sampling, steps };
}

/** What all locations must agree on. */
function describe({ layout, reach, sampling, steps, f }: Stencil): string {
  const own = (values: readonly unknown[]) => values.slice(-layout.dimensions).join("/");
  const sampled = `stride ${own(sampling.stride)} from ${own(sampling.start)}`;
  return `${isKernel(f) ? `kernel ${Bun.hash.crc32(String(f)).toString(36)}` : "a callback"}, radius ${own(reach.radius)}, ${own(reach.padding)}, ${sampled}, ${steps} steps`;
}

/** Where a store's block lies in its root's array, if it can be used there as a block of `layout`. */
const placeOf = (store: Store<unknown>, layout: Layout) =>
  store.layout.matches(layout) && store.root.layout.localSize <= MAX_CELLS ? placeInRoot(store) : undefined;

const sameCells = (a: Strided | undefined, b: Strided) => a?.at === b.at && `${a.strides}` === `${b.strides}`;

/** Collective. Copies the elements only if they lie otherwise than `layout` says, or in no regular pattern. */
async function operandOf(gang: Gang, store: Store<unknown>, layout: Layout): Promise<Operand> {
  const place = placeOf(store, layout);
  if (place !== undefined) return { place, values: store.root.read() };
  return { place: denseIn(layout), values: (await alignTo(gang, blockOf(store), layout)).values };
}

/** Where the cells to compute lie. */
function sampledLayout(call: string, layout: Layout, { stride, start }: Sampling): Layout {
  if (stride.every((step, axis) => step === 1 && start[axis] === 0)) return layout;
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
  const stores = storesOf(call, container, others);
  const { gang, root, layout: own } = stores[0];
  const sampling = samplingOf(call, own, options);
  const output = new Output(call, { gang, root, layout: sampledLayout(call, own, sampling) }, destination);
  let stencil: Stencil;
  const check = () => {
    stencil = checkStencil(call, own, f, sampling, options);
    return describe(stencil);
  };
  await collective(call, { reads: stores, writes: [output.store], check }, async (gang, team) => {
    const { layout } = stencil;
    const computed = sampledLayout(call, layout, sampling);
    const inputs: Operand[] = [];
    for (const store of stores) inputs.push(await operandOf(gang, store, layout));
    const { root } = output.store;
    const results = destination.out && placeOf(destination.out, computed);
    const isSafe = (store: Store<unknown>) =>
      store.root !== root || (computed === layout && sameCells(placeOf(store, layout), results!));
    if (results !== undefined && stores.every(isSafe)) {
      const sink = root.sinkOver(call, root.edit());
      await takeSteps(team, stencil, inputs, sink, results);
      root.write(sink.values);
    } else {
      const sink = output.sink(computed, stores);
      await takeSteps(team, stencil, inputs, sink, denseIn(computed));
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
  const [store, ...partners] = storesOf(call, container, others);
  let stencil: Stencil;
  const check = () => {
    checkOptions(call, options, [...STENCIL_OPTIONS, "steps"]);
    stencil = checkStencil(call, store.layout, f, samplingOf(call, store.layout), options);
    return describe(stencil);
  };
  await collective(call, { reads: partners, writes: [store], check }, async (gang, team) => {
    const { layout } = stencil;
    store.root.edit();
    const { values, place } = await operandOf(gang, store, layout);
    const inputs = [{ values, place }];
    for (const other of partners) {
      const operand = await operandOf(gang, other, layout);
      inputs.push(other.root === store.root ? { ...operand, values: operand.values.slice() } : operand);
    }
    await takeSteps(team, stencil, inputs, new Sink(call, values), place);
    if (placeOf(store, layout) === undefined)
      store.write((await alignTo(gang, { layout, values }, store.layout)).values);
  });
}
