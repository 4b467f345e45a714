import { checkFunction } from "../../../actors/base/checks";
import { lift, type Maybe } from "../../containers/skeletons/fold";
import { type Elements, Sink } from "../../kernels/elements";
import type { Operator } from "../../kernels/fold";
import { rowLines, scanLines } from "../../kernels/lines";
import { compose, repeat } from "../combinators";
import { standardise } from "../core/coarsen";
import { packedFlow } from "../core/flow";
import { type AnySkeleton, overBlocks, Skeleton } from "../core/skeleton";
import { elementary } from "../elementary";
import { treeHeight } from "../spans/span";
import { binomialDistance, binomialTree } from "../spans/trees";
import { foldShares } from "./reduce";

/** Brent and Kung's scan: up a binomial tree, and down again. */
function binomialScan<T>(op: Operator<T>): AnySkeleton {
  const sweep = (phase: "up" | "down") =>
    elementary({
      name: `scan ${phase}`,
      span: binomialTree(phase),
      inputs: ({ index, size, level }) => [index - binomialDistance(phase, size, level), index],
      work: ([left, right]: T[]) => op(left!, right!),
    });
  return compose(
    repeat(sweep("up"), treeHeight),
    repeat(sweep("down"), (size) => Math.max(0, treeHeight(size) - 1)),
  );
}

/** Replaces each point by the fold of all points up to it and itself, in index order. `op` must be associative. */
export function scan<T>(op: Operator<T>): Skeleton<T, T, "same"> {
  checkFunction("scan: the operator", op);
  return new Skeleton("scan", async (context, [flow]) => {
    if (!context.coarse) return binomialScan(op).expand(context, [flow]);
    const input = standardise(context, flow);
    const totals = foldShares(context, input, op, true);
    const prefixes = await binomialScan(lift(op)).expand(overBlocks(context, context.locations), [totals]);
    return packedFlow(context, input.spread, {
      name: "scan",
      inputs: [input, prefixes],
      // A location's own prefix is read only so that the long loop cannot start while others wait for the tree.
      reads: (rank) => [input.at(rank), prefixes.at(rank), ...(rank > 0 ? [prefixes.at(rank - 1)] : [])],
      work(_rank, values) {
        const [share, , before] = values as [Elements<T>, unknown, Maybe<T>?];
        const sink = Sink.of<T>("scan", share.length);
        scanLines(sink, share, op, rowLines(1, share.length), before?.length ? before : undefined);
        return sink.values;
      },
    });
  });
}
