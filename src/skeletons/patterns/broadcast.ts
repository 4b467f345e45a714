import { checkOptions } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { copyElement } from "../../containers/core/part";
import type { Operator } from "../../kernels/fold";
import { repeat } from "../combinators";
import { standardise } from "../core/coarsen";
import { type Flow, packedFlow, shapeOf } from "../core/flow";
import { type AnySkeleton, type Context, overBlocks, Skeleton } from "../core/skeleton";
import { StandardPoints } from "../core/spread";
import { elementary } from "../elementary";
import { checkShape, type Shape, sizeOf, treeHeight } from "../spans/span";
import { reverseTree } from "../spans/trees";
import { reduce } from "./reduce";

/** Copies point 0 of `root` to all points of the context's problem. */
function spreadDown(context: Context, root: Flow): Flow | Promise<Flow> {
  const levels = Math.max(1, treeHeight(sizeOf(context.problem)));
  const level = elementary({
    name: "broadcast",
    span: reverseTree("left-aligned"),
    inputs: ({ index, level }) => [index - (index % 2 ** (levels - level))],
    work: ([value]) => copyElement(value),
  });
  return repeat(level, levels).expand(context, [root]);
}

function filled(length: number, value: unknown) {
  if (typeof value === "number") return new Float64Array(length).fill(value);
  return Array.from({ length }, () => copyElement(value));
}

async function broadcastTo(context: Context, input: Flow, shape: Shape): Promise<Flow> {
  if (sizeOf(shapeOf(input)) === 0) throw new ArgumentError("broadcast: the input is empty");
  if (!context.coarse) return spreadDown({ ...context, problem: shape }, input);
  const shares = standardise(context, input);
  const spread = new StandardPoints(shape, context.locations);
  const firstOfShares: Flow = {
    spread: new StandardPoints([], context.locations),
    packed: false,
    stage: shares.stage,
    at: () => ({ ...shares.at(0), cut: { from: 0, to: 1 } }),
  };
  const copies = await spreadDown(overBlocks(context, context.locations), firstOfShares);
  return packedFlow(context, spread, {
    name: "fill",
    inputs: [copies],
    reads: (rank) => [copies.at(rank)],
    work: (rank, [first]) => filled(spread.indicesOf(rank).size, (first as unknown[])[0]),
  });
}

/** Copies the input's first point, down a tree, to every point of `shape`: by default that of the run's first input. */
export function broadcast<T = number>(): Skeleton<T, T, "problem">;
/** Copies the input's first point, down a tree, to every element of an array of this length. */
export function broadcast<T = number>(options: { shape: readonly [length: number] }): Skeleton<T, T, "array">;
/** Copies the input's first point, down a tree, to every element of a matrix of this shape. */
export function broadcast<T = number>(options: { shape: readonly [number, number] }): Skeleton<T, T, "matrix">;
export function broadcast(options?: { shape?: Shape }): AnySkeleton {
  checkOptions("broadcast", options, ["shape"]);
  const shape = options?.shape === undefined ? undefined : checkShape("broadcast: shape", options.shape);
  return new Skeleton("broadcast", (context, [input]) => broadcastTo(context, input, shape ?? context.problem));
}

/** Replaces every point by the fold of all, in index order. `op` must be associative. */
export function allReduce<T>(op: Operator<T>): Skeleton<T, T, "same"> {
  const total = reduce(op);
  return new Skeleton("allReduce", async (context, [input]) => {
    if (sizeOf(shapeOf(input)) === 0) return input;
    return broadcastTo(context, await total.expand(context, [input]), shapeOf(input));
  });
}
