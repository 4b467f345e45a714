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
import { denseIn, placeInRoot } from "../views/strided";
import { fineLayout, sampledLayout } from "./grids";
import {
  type AnyStencilOptions,
  MAX_CELLS,
  reachOf,
  STENCIL_OPTIONS,
  type StepOptions,
  type StrideOptions,
  samplingsOf,
} from "./options";
import { type Operand, type Stencil, takeSteps } from "./steps";

type AnyContainer = Container<unknown, unknown>;

/** The stores behind `others`. */
function partnersOf(call: string, others: unknown): Store<unknown>[] {
  if (!Array.isArray(others)) {
    throw new ArgumentError(`${call}: the first argument must be a list of containers; got ${show(others)}`);
  }
  return Array.from(others, (other, k) => storeOf(other, `${call}: others[${k}]`));
}

function checkShapes(call: string, grid: Layout, partners: readonly Store<unknown>[]): void {
  for (const [k, { layout }] of partners.entries()) checkSameShape(call, grid, layout, `others[${k}]`);
}

function checkStencil(
  call: string,
  grid: Layout,
  f: unknown,
  { sampling, spread }: Pick<Stencil, "sampling" | "spread">,
  options?: AnyStencilOptions & StepOptions,
): Stencil {
  checkFunction(`${call}: the callback`, f);
  const steps = checkInteger(`${call}: steps`, options?.steps ?? 1, 0);
  const reach = reachOf(call, grid, options);
  return { call, f: f as StencilFunction, layout: grid.inBoxes(), reach, sampling, spread, steps };
}

/** The call's arguments as text, which all locations compare. */
function describe({ layout, reach, sampling, spread, steps, f }: Stencil): string {
  const own = (values: readonly unknown[]) => values.slice(-layout.dimensions).join("/");
  const { stride, start } = spread ?? sampling;
  const sampled = `${spread ? "spread" : "stride"} ${own(stride)} from ${own(start)}`;
  return `${isKernel(f) ? `kernel ${Bun.hash.crc32(String(f)).toString(36)}` : "a callback"}, radius ${own(reach.radius)}, ${own(reach.padding)}, ${sampled}, ${steps} steps`;
}

/** Where a store's elements lie in the array that owns them. Undefined if they must be copied to be a block of `layout`. */
const placeOf = (store: Store<unknown>, layout: Layout) =>
  store.layout.matches(layout) && store.root.layout.localSize <= MAX_CELLS ? placeInRoot(store) : undefined;

const sameCells = (a: Strided | undefined, b: Strided) => a?.at === b.at && `${a.strides}` === `${b.strides}`;

/** A store's own memory as a block of `layout`, if it is distributed so and evenly spaced. */
function inPlace(store: Store<unknown>, layout: Layout): Operand | undefined {
  const place = placeOf(store, layout);
  return place && { place, values: store.root.read() };
}

/** Collective. It is awaited only where `inPlace` fails, as any await lets halos arrive before their receives are posted. */
async function copied(gang: Gang, store: Store<unknown>, layout: Layout): Promise<Operand> {
  return { place: denseIn(layout), values: (await alignTo(gang, blockOf(store), layout)).values };
}

/** Collective. One step, into a new container or `out`. Only a tensor's may have a stride or a spread. */
export async function stencilOf(
  call: string,
  container: AnyContainer,
  others: unknown,
  f: unknown,
  options: (AnyStencilOptions & StrideOptions & ResultOptions) | undefined,
  known: readonly string[] = STENCIL_OPTIONS,
): Promise<Store<unknown>> {
  const destination = outputOf(call, options, [...known]);
  const partners = partnersOf(call, others);
  const source = storeOf(container);
  const stores = [source, ...partners];
  const { gang, root, layout: own } = source;
  const { sampling, spread } = samplingsOf(call, own, options);
  const grid = spread ? fineLayout(call, own, spread, (partners[0] ?? destination.out)?.layout) : own;
  checkShapes(call, grid, partners);
  const output = new Output(call, { gang, root, layout: sampledLayout(call, grid, sampling) }, destination);
  let stencil: Stencil;
  const check = () => {
    stencil = checkStencil(call, grid, f, { sampling, spread }, options);
    return describe(stencil);
  };
  await collective(call, { reads: stores, writes: [output.store], check }, async (gang, team) => {
    const { layout } = stencil;
    const computed = sampledLayout(call, layout, sampling);
    const points = spread ? sampledLayout(call, layout, spread) : layout;
    const inputs = [inPlace(source, points) ?? (await copied(gang, source, points))];
    for (const store of partners) inputs.push(inPlace(store, layout) ?? (await copied(gang, store, layout)));
    const { root } = output.store;
    const results = destination.out && placeOf(destination.out, computed);
    // Results may go straight into `out`, unless an input reads that memory at other positions.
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
  const partners = partnersOf(call, others);
  const store = storeOf(container);
  checkShapes(call, store.layout, partners);
  let stencil: Stencil;
  const check = () => {
    checkOptions(call, options, [...STENCIL_OPTIONS, "steps"]);
    stencil = checkStencil(call, store.layout, f, samplingsOf(call, store.layout), options);
    return describe(stencil);
  };
  await collective(call, { reads: partners, writes: [store], check }, async (gang, team) => {
    const { layout } = stencil;
    store.root.edit();
    const { values, place } = inPlace(store, layout) ?? (await copied(gang, store, layout));
    const inputs = [{ values, place }];
    for (const other of partners) {
      const operand = inPlace(other, layout) ?? (await copied(gang, other, layout));
      inputs.push(other.root === store.root ? { ...operand, values: operand.values.slice() } : operand);
    }
    await takeSteps(team, stencil, inputs, new Sink(call, values), place);
    if (placeOf(store, layout) === undefined)
      store.write((await alignTo(gang, { layout, values }, store.layout)).values);
  });
}
