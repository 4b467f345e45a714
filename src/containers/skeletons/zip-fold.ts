import { checkFlag, checkFunction, checkOptions } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { compiledLoops } from "../../kernels/compile/definition";
import { numberTypeOf } from "../../kernels/compile/number-types";
import type { Operator } from "../../kernels/fold";
import { zipFoldElements } from "../../kernels/map";
import { collective } from "../core/collective";
import { checkSameShape } from "../core/output";
import type { Store } from "../core/store";
import { type FoldOptions, foldShares, lift, type Maybe } from "./fold";
import { isEveryRank, ranksInOrder } from "./holders";
import { alignAll } from "./map";

/** Folds `f` of the stores' corresponding elements in one pass. No element moves if the stores lie alike, in order. */
export function zipFoldStores<U>(
  call: string,
  reads: readonly Store<unknown>[],
  f: (...args: never[]) => U,
  op: Operator<U>,
  initial: U | undefined,
  options: FoldOptions | undefined,
): Promise<U> {
  const given = reads[0]!.layout;
  const check = () => {
    checkFunction(`${call}: the callback`, f);
    checkFunction(`${call}: the operator`, op);
    checkOptions(call, options, ["commutative"]);
    for (const other of reads) checkSameShape(call, given, other.layout, "the other");
    if (given.size === 0 && initial === undefined) {
      throw new ArgumentError(`${call}: the container is empty (${given.shape}) and there is no initial value`);
    }
    return checkFlag(`${call}: commutative`, options?.commutative) ? "commutative" : undefined;
  };
  return collective(call, { reads, check }, async (gang, team) => {
    const order = options?.commutative ? [] : ranksInOrder(given);
    const layout = order === undefined ? given.inRankOrder() : given;
    const isInPlace = reads.every((store) => store.layout.matches(layout));
    const sources = isInPlace ? reads.map((store) => store.read()) : await alignAll(gang, reads, layout);
    const own = zipFoldElements(call, sources, f, op, layout.indices);
    // An operator that cannot fail may combine the totals in the closing vote, which saves a round of messages.
    const byRank = !layout.replicated && (!order?.length || isEveryRank(order, gang.size));
    const concludes = byRank && sources.every(numberTypeOf) && compiledLoops(f)?.cannotFail(op, f);
    const total = await (concludes
      ? team.conclude<Maybe<U>>(own, lift(op))
      : foldShares(gang, layout, order ?? [], own, op));
    return lift(op)(initial === undefined ? [] : [initial], total)[0]!;
  });
}
