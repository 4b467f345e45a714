import { checkInteger } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { checkpoint, compute, flowOf, shareValue } from "./core/checkpoint";
import { type Flow, shapeOf } from "./core/flow";
import { checkSkeleton, type Inputs, Skeleton } from "./core/skeleton";
import { type Form, sizeOf } from "./spans/span";

/** The form of `Later` when it is applied to the output of `Earlier`. */
type Then<Earlier extends Form, Later extends Form> = Later extends "same" ? Earlier : Later;

type Many = readonly unknown[];

const namesOf = (skeletons: readonly Skeleton[]) => skeletons.map(({ name }) => name).join(", ");
const anyStaged = (skeletons: readonly Skeleton[]) => skeletons.some(({ staged }) => staged);

/** Feeds each skeleton's output to the next, in one graph with no barrier between. Nest the calls for more than four. */
export function compose<In extends Many, A, B, FA extends Form, FB extends Form>(
  first: Skeleton<In, A, FA>,
  second: Skeleton<[A], B, FB>,
): Skeleton<In, B, Then<FA, FB>>;
export function compose<In extends Many, A, B, C, FA extends Form, FB extends Form, FC extends Form>(
  first: Skeleton<In, A, FA>,
  second: Skeleton<[A], B, FB>,
  third: Skeleton<[B], C, FC>,
): Skeleton<In, C, Then<Then<FA, FB>, FC>>;
export function compose<
  In extends Many,
  A,
  B,
  C,
  D,
  FA extends Form,
  FB extends Form,
  FC extends Form,
  FD extends Form,
>(
  first: Skeleton<In, A, FA>,
  second: Skeleton<[A], B, FB>,
  third: Skeleton<[B], C, FC>,
  fourth: Skeleton<[C], D, FD>,
): Skeleton<In, D, Then<Then<Then<FA, FB>, FC>, FD>>;
export function compose(...steps: Skeleton[]): Skeleton {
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
export function fork<In extends Many, A, B, Out, FA extends Form, F extends Form>(
  left: Skeleton<In, A, FA>,
  right: Skeleton<In, B, Form>,
  join: Skeleton<[A, B], Out, F>,
): Skeleton<In, Out, Then<FA, F>> {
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
export function repeat<T, Rest extends Many, F extends Form>(
  body: Skeleton<[T, ...Rest], T, F>,
  count: number | ((size: number) => number),
): Skeleton<[T, ...Rest], T, F> {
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
export function doWhile<T, Rest extends Many, F extends Form>(
  body: Skeleton<[T, ...Rest], T, F>,
  condition: Skeleton<NoInfer<[next: T, previous: T]>, boolean, "value">,
): Skeleton<[T, ...Rest], T, F> {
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
