import { checkFunction, checkOptions } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { lift, type Maybe } from "../../containers/skeletons/fold";
import type { Elements } from "../../kernels/elements";
import { foldElements, type Operator } from "../../kernels/fold";
import { repeat } from "../combinators";
import { type StandardFlow, standardise } from "../core/coarsen";
import { type Flow, fineFlow, packedFlow, perLocationFlow, shapeOf } from "../core/flow";
import { type AnySkeleton, type Context, overBlocks, Skeleton } from "../core/skeleton";
import { StandardPoints } from "../core/spread";
import { elementary } from "../elementary";
import { sizeOf, treeHeight } from "../spans/span";
import { tree } from "../spans/trees";

/** Leaves the fold of all points at point 0. */
function reductionTree<T>(op: Operator<T>): AnySkeleton {
  const level = elementary({
    name: "reduce",
    span: tree("left-aligned"),
    inputs: ({ index, level }) => [index, index + 2 ** level],
    work: ([left, right]: T[]) => op(left!, right!),
  });
  return repeat(level, treeHeight);
}

/** A point for each location, with the fold of its share. With `skipLast`, the last location's is left empty. */
export function foldShares<T>(context: Context, input: StandardFlow, op: Operator<T>, skipLast = false): Flow {
  return perLocationFlow(context, {
    name: "fold",
    inputs: [input],
    reads: (rank) => [input.at(rank)],
    work(rank, values): Maybe<T> {
      const share = values[0] as Elements<T>;
      return share.length === 0 || (skipLast && rank === context.locations - 1) ? [] : [foldElements(share, op)];
    },
  });
}

/** Folds all points in index order to one value. `op` must be associative. An empty input needs `initial`. */
export function reduce<T>(op: Operator<T>, options?: { initial?: NoInfer<T> }): Skeleton<T, T, "value"> {
  checkFunction("reduce: the operator", op);
  checkOptions("reduce", options, ["initial"]);
  const initial: Maybe<T> = options?.initial === undefined ? [] : [options.initial];
  const finish = (total: Maybe<T>) => lift(op)(initial, total);

  return new Skeleton("reduce", async (context, [input]) => {
    const isEmpty = sizeOf(shapeOf(input)) === 0;
    if (isEmpty && initial.length === 0)
      throw new ArgumentError("reduce: the input is empty and there is no initial value");
    const single = new StandardPoints([], context.locations);
    if (!context.coarse) {
      const root = await reductionTree(op).expand(context, [input]);
      const work = (_index: number, total: unknown[]) => finish(total as T[])[0];
      return fineFlow(context, single, {
        name: "total",
        inputs: [root],
        reads: () => (isEmpty ? [] : [root.at(0)]),
        work,
      });
    }
    const partials = foldShares(context, standardise(context, input), op);
    const root = await reductionTree(lift(op)).expand(overBlocks(context, context.locations), [partials]);
    return packedFlow(context, single, {
      name: "total",
      inputs: [root],
      reads: (rank) => (rank === 0 ? [root.at(0)] : []),
      work: (rank, [total]) => (rank === 0 ? finish(total as Maybe<T>) : []),
    });
  });
}
