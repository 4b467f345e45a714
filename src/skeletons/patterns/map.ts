import { checkFunction } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { StorageOf } from "../../containers/core/typing";
import { type Elements, Sink } from "../../kernels/elements";
import { zipElements } from "../../kernels/map";
import { standardise } from "../core/coarsen";
import { runNested } from "../core/evaluate";
import { type Flow, packedFlow, shapeOf } from "../core/flow";
import { type AnySkeleton, type Context, type Inputs, Skeleton } from "../core/skeleton";
import type { Point } from "../dependency";
import { elementary } from "../elementary";
import { type Form, sameShape } from "../spans/span";

/** What a nested skeleton gives for one element. */
type Inner<Out, F extends Form> = F extends "value" ? Out : StorageOf<Out, undefined>;

type Callback = (...args: unknown[]) => unknown;

/** Runs the skeleton `inner` on each element, which is an array. */
export function map<T, U, F extends Form>(inner: Skeleton<T, U, F>): Skeleton<ArrayLike<T>, Inner<U, F>, "same">;
/** `f(element, ...index)` at each point. */
export function map<T, U>(f: (value: T, ...index: number[]) => U): Skeleton<T, U, "same">;
export function map(f: unknown): AnySkeleton {
  return pointwise("map", 1, f);
}

/** Runs the skeleton `inner` at each point of two inputs of one shape, with their two elements as its inputs. */
export function zip<A, B, U, F extends Form>(
  inner: Skeleton<A, U, F, B>,
): Skeleton<ArrayLike<A>, Inner<U, F>, "same", ArrayLike<B>>;
/** `f(a, b, ...index)` at each point of two inputs of one shape. */
export function zip<A, B, U>(f: (a: A, b: B, ...index: number[]) => U): Skeleton<A, U, "same", B>;
export function zip(f: unknown): AnySkeleton {
  return pointwise("zip", 2, f);
}

function pointwise(kind: string, arity: number, f: unknown): AnySkeleton {
  const inner = f instanceof Skeleton ? f : undefined;
  if (inner === undefined) checkFunction(`${kind}: the callback`, f);
  const name = inner === undefined ? kind : `${kind}(${inner.name})`;

  function apply(context: Context, values: unknown[], { shape, row, col }: Point): unknown {
    if (inner !== undefined) return runNested(context, inner, values);
    return shape.length === 2 ? (f as Callback)(...values, row, col) : (f as Callback)(...values, col);
  }

  return new Skeleton(name, (context, all) => {
    const inputs = checkInputs(name, arity, all);
    if (context.coarse && inner === undefined) return loopOverShares(context, name, inputs, f as Callback);
    return elementary({
      name,
      inputs: ({ index }) => inputs.map((_, input) => ({ input, at: index })),
      consumers: () => 1,
      work: (values, point) => apply(context, values, point),
    }).expand(context, inputs);
  });
}

function checkInputs(name: string, arity: number, all: Inputs): Inputs {
  const [first, second] = all;
  if (arity === 1) return [first];
  if (second === undefined) throw new ArgumentError(`${name} needs two inputs, but was given one`);
  if (sameShape(shapeOf(first), shapeOf(second))) return [first, second];
  throw new ArgumentError(`${name}: the inputs' shapes differ: [${shapeOf(first)}] and [${shapeOf(second)}]`);
}

function loopOverShares(context: Context, name: string, flows: Inputs, f: Callback): Flow {
  const inputs = flows.map((flow) => standardise(context, flow));
  const { spread } = inputs[0]!;
  return packedFlow(context, spread, {
    name,
    inputs,
    reads: (rank) => inputs.map((input) => input.at(rank)),
    work(rank, shares) {
      const sink = Sink.of(name, spread.indicesOf(rank).size);
      zipElements(sink, shares as Elements<unknown>[], f, spread.loopIndices(rank));
      return sink.values;
    },
  });
}
