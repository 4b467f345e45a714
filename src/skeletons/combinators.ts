import { checkInteger } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { checkpoint, compute, flowOf, shareValue } from "./core/checkpoint";
import { type Flow, shapeOf } from "./core/flow";
import { type AnySkeleton, checkSkeleton, type Inputs, Skeleton } from "./core/skeleton";
import { type Form, sizeOf } from "./spans/span";

/** The form of `Later` when it is applied to the output of `Earlier`. */
type Then<Earlier extends Form, Later extends Form> = Later extends "same" ? Earlier : Later;

const namesOf = (skeletons: readonly AnySkeleton[]) => skeletons.map(({ name }) => name).join(", ");
const anyStaged = (skeletons: readonly AnySkeleton[]) => skeletons.some(({ staged }) => staged);

/** Feeds each skeleton's output to the next, in one graph with no barrier between. Nest the calls for more than four. */
export function compose<In, Second, A, B, FA extends Form, FB extends Form>(
  first: Skeleton<In, A, FA, Second>,
  second: Skeleton<A, B, FB, undefined>,
): Skeleton<In, B, Then<FA, FB>, Second>;
/** Feeds each of three skeletons to the next, in one graph with no barrier between. */
export function compose<In, Second, A, B, C, FA extends Form, FB extends Form, FC extends Form>(
  first: Skeleton<In, A, FA, Second>,
  second: Skeleton<A, B, FB, undefined>,
  third: Skeleton<B, C, FC, undefined>,
): Skeleton<In, C, Then<Then<FA, FB>, FC>, Second>;
/** Feeds each of four skeletons to the next, in one graph with no barrier between. Nest the calls for more. */
export function compose<In, Second, A, B, C, D, FA extends Form, FB extends Form, FC extends Form, FD extends Form>(
  first: Skeleton<In, A, FA, Second>,
  second: Skeleton<A, B, FB, undefined>,
  third: Skeleton<B, C, FC, undefined>,
  fourth: Skeleton<C, D, FD, undefined>,
): Skeleton<In, D, Then<Then<Then<FA, FB>, FC>, FD>, Second>;
export function compose(...steps: AnySkeleton[]): AnySkeleton {
  for (const [number, step] of steps.entries()) checkSkeleton(`compose: argument ${number}`, step);
  return new Skeleton(
    `compose(${namesOf(steps)})`,
    async (context, inputs) => {
      let flows = inputs;
      for (const step of steps) flows = [await step.expand(context, flows)];
      return flows[0];
    },
    anyStaged(steps),
  );
}

/** Gives the inputs to both `left` and `right`, and their two outputs to `join`. */
export function fork<In, Second, A, B, Out, FA extends Form, F extends Form>(
  left: Skeleton<In, A, FA, Second>,
  right: Skeleton<In, B, Form, Second>,
  join: Skeleton<A, Out, F, B>,
): Skeleton<In, Out, Then<FA, F>, Second> {
  const parts = [left, right, join].map((part, number) => checkSkeleton(`fork: argument ${number}`, part));
  const staged = anyStaged(parts);
  return new Skeleton(
    `fork(${namesOf(parts)})`,
    async (context, inputs) => {
      const shared = staged ? await checkpoint(context, inputs) : inputs;
      return join.expand(context, [await left.expand(context, shared), await right.expand(context, shared)]);
    },
    staged,
  );
}

/**
 * Applies `body` to its own output, `count` times, in one graph. `count` may depend on the number of points.
 * Each round has its `level`, and gets any inputs after the first unchanged.
 */
export function repeat<T, F extends Form, Second>(
  body: Skeleton<T, T, F, Second>,
  count: number | ((size: number) => number),
): Skeleton<T, T, F, Second> {
  checkSkeleton("repeat: body", body);
  if (typeof count !== "function") checkInteger("repeat: count", count, 0);
  return new Skeleton(
    `repeat(${body.name})`,
    async (context, inputs) => {
      let [state, ...rest] = body.staged && inputs.length > 1 ? await checkpoint(context, inputs) : inputs;
      const rounds = typeof count === "function" ? count(sizeOf(shapeOf(state))) : count;
      checkInteger("repeat: count", rounds, 0);
      for (let level = 0; level < rounds; level++) state = await body.expand({ ...context, level }, [state, ...rest]);
      return state;
    },
    body.staged,
  );
}

/**
 * Applies `body` to its own output until `condition` gives false. `condition` gets a round's output and its input, and
 * must reduce them to one value. Each round is a graph of its own. Inputs after the first are passed on unchanged.
 */
export function doWhile<T, F extends Form, Second>(
  body: Skeleton<T, T, F, Second>,
  condition: Skeleton<NoInfer<T>, boolean, "value", NoInfer<T>>,
): Skeleton<T, T, F, Second> {
  const parts = [checkSkeleton("doWhile: body", body), checkSkeleton("doWhile: condition", condition)];
  return new Skeleton(
    `doWhile(${namesOf(parts)})`,
    async (outer, inputs) => {
      let [state, ...rest]: Inputs = await checkpoint(outer, inputs);
      for (let level = 0; ; level++) {
        const context = { ...outer, level };
        let next: Flow = await body.expand(context, [state, ...rest]);
        if (condition.staged) [next] = await checkpoint(context, [next] as const);
        const test = await condition.expand(context, [next, state]);
        if (shapeOf(test).length > 0) {
          throw new ArgumentError(
            `doWhile: the condition must give one value, as reduce does; ${condition.name} does not`,
          );
        }
        const [values, verdict] = await compute(context, [next, test], "store");
        state = flowOf(context, values!, "load");
        if (!context.environment.runs || !(await shareValue(context, verdict!))) return state;
      }
    },
    true,
  );
}
