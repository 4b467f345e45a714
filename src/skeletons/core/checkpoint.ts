import { type Elements, Sink } from "../../kernels/elements";
import type { Shape } from "../spans/span";
import { standardise } from "./coarsen";
import { type Flow, fineFlow, packedFlow, type Read, shapeOf } from "./flow";
import type { Context } from "./skeleton";
import { StandardPoints } from "./spread";

/** A flow that has been computed. */
export interface Computed {
  readonly shape: Shape;
  /** This location's share, in the default distribution. Empty in an environment that runs nothing. */
  readonly values: Elements<unknown>;
  /** In such an environment, the tasks that would have stored the values. */
  readonly origin?: Flow | undefined;
}

/** Collective. Runs the graph that `flows` depend on. */
export async function compute(context: Context, flows: readonly Flow[], name: string): Promise<Computed[]> {
  const { environment } = context;
  const stores = flows.map((flow) => storeFor(context, flow, name));
  await environment.spawn(stores.map(({ origin }) => origin.stage));
  return stores.map(({ origin, values }) => ({
    shape: shapeOf(origin),
    values: environment.runs ? values() : [],
    origin: environment.runs ? undefined : origin,
  }));
}

function storeFor(context: Context, flow: Flow, name: string): { origin: Flow; values(): Elements<unknown> } {
  if (flow.packed) {
    const input = standardise(context, flow);
    let share: unknown;
    const work = (_rank: number, values: unknown[]) => {
      [share] = values;
    };
    const origin = packedFlow(context, input.spread, {
      name,
      inputs: [input],
      reads: (rank) => [input.at(rank)],
      work,
    });
    return { origin, values: () => share as Elements<unknown> };
  }
  const spread = new StandardPoints(shapeOf(flow), context.locations);
  const { start, size } = spread.indicesOf(context.rank);
  const sink = Sink.of(name, size);
  const work = (index: number, [value]: unknown[]) => sink.put(index - start, value);
  const origin = fineFlow(context, spread, { name, inputs: [flow], reads: (index) => [flow.at(index)], work });
  return { origin, values: () => sink.values };
}

/** A flow of values that exist already, packed or not as the context has it. */
export function flowOf(context: Context, { shape, values, origin }: Computed, name: string): Flow {
  const spread = new StandardPoints(shape, context.locations);
  const mine = spread.indicesOf(context.rank);
  const inputs = origin === undefined ? [] : [origin];

  function reads(position: number): Read[] {
    if (origin === undefined) return [];
    if (origin.packed === context.coarse) return [origin.at(position)];
    return origin.packed ? [origin.at(context.rank)] : Array.from(mine, (index) => origin.at(index));
  }

  if (context.coarse) return packedFlow(context, spread, { name, inputs, reads, work: () => values });
  return fineFlow(context, spread, { name, inputs, reads, work: (index) => values[index - mine.start] });
}

/** Collective. Computes `flows` now, so that later graphs can read them without running their tasks again. */
export async function checkpoint<Flows extends readonly Flow[]>(context: Context, flows: Flows): Promise<Flows> {
  if (flows.every(({ stage }) => stage.parents.length === 0)) return flows;
  const computed = await compute(context, flows, "store");
  return computed.map((values) => flowOf(context, values, "load")) as readonly Flow[] as Flows;
}

/** Collective. The one value of a computed flow, on every location. */
export async function shareValue({ team: { gang } }: Context, { values }: Computed): Promise<unknown> {
  return gang.size === 1 ? values[0] : (await gang.broadcast([values[0]]))[0];
}
