import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { isTypedArray } from "../../../actors/base/typed-array";
import { type Team, together } from "../../../actors/team/team";
import type { Elements } from "../../kernels/elements";
import type { Shape } from "../spans/span";
import { toElements } from "./blocks";
import { type Computed, compute, flowOf } from "./checkpoint";
import { taskGraphEnvironment } from "./environments";
import type { Flow } from "./flow";
import type { AnySkeleton, Context, Environment, Inputs } from "./skeleton";

export function contextFor(team: Team, environment: Environment, problem: Shape, coarse: boolean): Context {
  return { team, rank: team.rank, locations: team.size, environment, coarse, problem, level: 0 };
}

/** Collective. Expands a skeleton over values that exist, and computes its output. */
export async function evaluate(
  context: Context,
  skeleton: AnySkeleton,
  inputs: readonly Computed[],
): Promise<Computed> {
  const flows: readonly Flow[] = inputs.map((input, number) => flowOf(context, input, `input ${number}`));
  const [output] = await compute(context, [await skeleton.expand(context, flows as Inputs)], "output");
  const { shape, values } = output!;
  // Results are stored as the containers store them, and never in an input's memory.
  const memoryOf = (array: Elements<unknown>) => (isTypedArray(array) ? array.buffer : array);
  const borrowed = inputs.some((input) => memoryOf(input.values) === memoryOf(values));
  if (values instanceof Float64Array) return { shape, values: borrowed ? values.slice() : values };
  return { shape, values: toElements(skeleton.name, values) };
}

/** Local. Applies a skeleton to elements that are arrays themselves, as a paragraph on a gang of this location alone. */
export async function runNested(outer: Context, skeleton: AnySkeleton, elements: readonly unknown[]): Promise<unknown> {
  const inputs = elements.map((values) => {
    if (Array.isArray(values) || isTypedArray(values)) return { shape: [values.length], values };
    throw new ArgumentError(`the nested ${skeleton.name} needs elements that are arrays; got ${show(values)}`);
  });
  const alone = outer.team.gang.subgroup([outer.rank])!;
  try {
    const { shape, values } = await together(alone, skeleton.name, (team) =>
      evaluate(contextFor(team, taskGraphEnvironment(team), inputs[0]!.shape, outer.coarse), skeleton, inputs),
    );
    return shape.length === 0 ? values[0] : values;
  } finally {
    alone.dispose();
  }
}
