import { checkFlag, checkOptions, show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { collective } from "../containers/core/collective";
import { type Container, storeOf } from "../containers/core/container";
import { arrayLayout, matrixLayout } from "../containers/core/distribution";
import type { Layout } from "../containers/core/layout";
import { blockOf, OwnedStore, type Store } from "../containers/core/store";
import { alignTo } from "../containers/core/transfer";
import type { ElementOf, StorageOf } from "../containers/core/typing";
import { DArray } from "../containers/darray";
import { DMatrix } from "../containers/dmatrix";
import { type Computed, shareValue } from "./core/checkpoint";
import { drawingEnvironment, taskGraphEnvironment } from "./core/environments";
import { contextFor, evaluate } from "./core/evaluate";
import { checkSkeleton, type Skeleton } from "./core/skeleton";
import type { Form, Shape } from "./spans/span";

export interface SkeletonOptions {
  /** True, the default, makes a task per location in each stage. False makes one per point, which is far slower. */
  coarsen?: boolean;
}

type Containers = readonly [Container<unknown, unknown>, ...Container<unknown, unknown>[]];

type ElementsOf<C> = C extends Container<infer Element, unknown> ? Element : never;

/** A skeleton that can take the containers `Given`. */
type Taking<Given extends Containers, Out, F extends Form> = Skeleton<
  NoInfer<ElementsOf<Given[0]>>,
  Out,
  F,
  NoInfer<Given extends readonly [unknown] ? undefined : ElementsOf<Given[1]>>
>;

type FormOf<C> = C extends { readonly rows: number } ? "matrix" : "array";

type Outcome<Out, F extends Form, First> = {
  value: Out;
  array: DArray<ElementOf<Out, undefined>, StorageOf<Out, undefined>>;
  matrix: DMatrix<ElementOf<Out, undefined>, StorageOf<Out, undefined>>;
}[F extends "same" | "problem" ? FormOf<First> : F];

function readArguments(call: string, skeleton: unknown, inputs: unknown, options: SkeletonOptions | undefined) {
  if (!Array.isArray(inputs) || inputs.length === 0) {
    throw new ArgumentError(`${call}: inputs must be an array of one or more containers; got ${show(inputs)}`);
  }
  checkSkeleton(`${call}: the second argument`, skeleton);
  const stores: Store<unknown>[] = inputs.map((input, number) => storeOf(input, `${call}: input ${number}`));
  const check = () => {
    checkOptions(call, options, ["coarsen"]);
    return checkFlag(`${call}: coarsen`, options?.coarsen, true) ? undefined : "a task for each point";
  };
  return { stores, check, coarse: options?.coarsen ?? true };
}

function shapeOfLayout({ dimensions, rows, cols }: Layout): Shape {
  return dimensions === 1 ? [cols.length] : [rows.length, cols.length];
}

/**
 * Collective over the inputs' gang. Runs a skeleton as a paragraph. Resolves to a new container in the default
 * distribution, or everywhere to the value if the skeleton gives one. Inputs that lie otherwise are moved first.
 * An error in a callback rejects on every location with a `TaskError` that names the stage.
 */
export async function runSkeleton<const Given extends Containers, Out, F extends Form>(
  inputs: Given,
  skeleton: Taking<Given, Out, F>,
  options?: SkeletonOptions,
): Promise<Outcome<Out, F, Given[0]>> {
  const { stores, check, coarse } = readArguments("runSkeleton", skeleton, inputs, options);
  const { gang, layout } = stores[0]!;
  const result = OwnedStore.pending(gang, layout.inRankOrder(), true);
  let container: unknown;
  try {
    return (await collective(
      `runSkeleton(${skeleton.name})`,
      { reads: stores, writes: [result], check },
      async (_gang, team) => {
        const computed: Computed[] = [];
        for (const store of stores) {
          const { values } = await alignTo(team.gang, blockOf(store), store.layout.inRankOrder());
          computed.push({ shape: shapeOfLayout(store.layout), values });
        }
        const context = contextFor(team, taskGraphEnvironment(team), shapeOfLayout(layout), coarse);
        const output = await evaluate(context, skeleton, computed);
        const [length, cols] = output.shape;
        if (length === undefined) return shareValue(context, output);
        result.adopt(output.values, cols === undefined ? arrayLayout(gang, length) : matrixLayout(gang, length, cols));
        container = cols === undefined ? new DArray(result) : new DMatrix(result);
        return container;
      },
    )) as Outcome<Out, F, Given[0]>;
  } finally {
    if (container === undefined) result.dispose();
  }
}

/**
 * Collective. Resolves everywhere to the graph that `runSkeleton` would run, in Graphviz's DOT language.
 * No operator is called. A `doWhile` is drawn for one round, and a farm or a nested skeleton as a single stage.
 */
export async function drawSkeleton<const Given extends Containers>(
  inputs: Given,
  skeleton: Taking<Given, unknown, Form>,
  options?: SkeletonOptions,
): Promise<string> {
  const { stores, check, coarse } = readArguments("drawSkeleton", skeleton, inputs, options);
  const shapes = stores.map(({ layout }) => ({ shape: shapeOfLayout(layout), values: [] }));
  return collective(`drawSkeleton(${skeleton.name})`, { reads: stores, check }, async (_gang, team) => {
    const environment = drawingEnvironment(team);
    await evaluate(contextFor(team, environment, shapes[0]!.shape, coarse), skeleton, shapes);
    return environment.draw();
  });
}
