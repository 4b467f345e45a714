import { checkChoice, checkFunction, checkInteger, checkOptions, show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { compute, flowOf } from "./core/checkpoint";
import { coarsen, type Source } from "./core/coarsen";
import { type Flow, type Read, type Stage, shapeOf } from "./core/flow";
import { type Context, type Inputs, Skeleton } from "./core/skeleton";
import { spreadOf } from "./core/spread";
import { type Dependency, pointsIn, SELF, sourceOf } from "./dependency";
import { balanced } from "./spans/flat";
import { type Form, pointsOf, sameShape } from "./spans/span";

type AnyDependency = Dependency<unknown, unknown, Form>;

/** Makes a skeleton from a parametric dependency. `In` is the type of all the values that it reads. */
export function elementary<In, Out, F extends Form = "same">(dependency: Dependency<In, Out, F>): Skeleton<In, Out, F> {
  checkOptions("elementary", dependency ?? null, ["name", "span", "inputs", "consumers", "work", "recursive"]);
  const { name, span, inputs, consumers, work, recursive = false } = dependency;
  if (typeof name !== "string") throw new ArgumentError(`elementary: name must be a string; got ${show(name)}`);
  checkFunction(`${name}: inputs`, inputs);
  checkFunction(`${name}: work`, work);
  if (span !== undefined) checkFunction(`${name}: span`, span);
  if (consumers !== undefined) checkFunction(`${name}: consumers`, consumers);
  checkChoice(`${name}: recursive`, recursive, [true, false]);
  return new Skeleton(name, (context, flows) => expand(dependency, context, flows), recursive);
}

async function expand(dependency: AnyDependency, context: Context, inputs: Inputs): Promise<Flow> {
  if (!context.coarse) return taskPerPoint(dependency, context, inputs);
  if (!dependency.recursive) return taskPerLocation(dependency, context, inputs);
  // Points that read each other across locations would make the locations' tasks wait for each other.
  const fine = { ...context, coarse: false };
  const unpacked = (await compute(context, inputs, "store")).map((input) => flowOf(fine, input, "load"));
  const [output] = await compute(fine, [taskPerPoint(dependency, fine, unpacked)], "store");
  return flowOf(context, output!, "load");
}

/** A dependency applied to inputs of known shapes. */
function instantiate(dependency: AnyDependency, context: Context, inputs: readonly Flow[]) {
  const { name, span = balanced(), recursive = false } = dependency;
  const { problem, locations, level } = context;
  const inputShapes = inputs.map(shapeOf);
  const points = pointsOf(name, span, { shape: inputShapes[0]!, problem, locations, level });
  const pointAt = pointsIn(points.shape, inputShapes, level);
  return {
    name: level === 0 ? name : `${name} ${level}`,
    spread: spreadOf(name, points, locations),
    /** Whether points without work keep the first input's value. */
    keeps: sameShape(points.shape, inputShapes[0]!),
    includes: (index: number) => points.includes?.(index) ?? true,
    work: (index: number, values: unknown[]) => dependency.work(values, pointAt(index)),
    sources(index: number): Source[] {
      const point = pointAt(index);
      const references = dependency.inputs(point);
      if (Array.isArray(references)) return references.map((reference) => sourceOf(name, point, reference, recursive));
      throw new ArgumentError(`${name}: inputs must return an array; got ${show(references)}`);
    },
  };
}

function taskPerLocation(dependency: AnyDependency, context: Context, inputs: Inputs): Flow {
  const { name, spread, keeps, includes, sources, work } = instantiate(dependency, context, inputs);
  const kept = (index: number) => (keeps ? [{ input: 0, index }] : []);
  return coarsen(context, spread, {
    name,
    inputs,
    sources: (index) => (includes(index) ? sources(index) : kept(index)),
    work(index, values) {
      if (includes(index)) return work(index, values);
      return keeps ? values[0] : 0;
    },
  });
}

function taskPerPoint(dependency: AnyDependency, context: Context, inputs: readonly Flow[]): Flow {
  const { name, spread, keeps, includes, sources, work } = instantiate(dependency, context, inputs);

  function declareReads(add: (producer: Read, count: number) => void): void {
    const inputShapes = inputs.map(shapeOf);
    const what = `${name}: what consumers returns`;
    for (const [number, flow] of (dependency.recursive ? [...inputs, output] : inputs).entries()) {
      const pointAt = pointsIn(shapeOf(flow), inputShapes, context.level);
      for (const index of flow.spread.indicesOf(context.rank)) {
        const count = dependency.consumers!(pointAt(index), flow === output ? "self" : number);
        add(flow.at(index), checkInteger(what, count, 0));
      }
    }
  }

  const stage: Stage = {
    name,
    parents: inputs.map((input) => input.stage),
    owner: (index) => spread.owner(index),
    indices: () => [...spread.indicesOf(context.rank)].filter(includes),
    reads: (point) => sources(point).map(({ input, index }) => (input === SELF ? output : inputs[input]!).at(index)),
    work,
    declareReads: dependency.consumers === undefined ? undefined : declareReads,
  };

  function at(index: number): Read {
    if (includes(index)) return { stage, index };
    return keeps ? inputs[0]!.at(index) : { stage: undefined, index };
  }

  const output: Flow = { spread, packed: false, stage, at };
  return output;
}
