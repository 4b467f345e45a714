import { checkFlag, checkFunction, checkOptions } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Operator } from "../../kernels/fold";
import { zipFoldElements } from "../../kernels/map";
import { collective } from "../core/collective";
import { checkSameShape } from "../core/output";
import type { Store } from "../core/store";
import { type FoldOptions, foldShares, lift, ranksInOrder } from "./fold";
import { alignAll } from "./map";

/** Folds `f` of the stores' corresponding elements in one pass. No element moves if the stores lie alike, in order. */
export async function zipFoldStores<U>(
  call: string,
  reads: readonly Store<unknown>[],
  f: (...args: never[]) => U,
  op: Operator<U>,
  initial: U | undefined,
  options: FoldOptions | undefined,
): Promise<U> {
  const given = reads[0]!.layout;
  const total = await collective(call, { reads }, async (gang) => {
    checkFunction(`${call}: the callback`, f);
    checkFunction(`${call}: the operator`, op);
    checkOptions(call, options, ["commutative"]);
    for (const other of reads) checkSameShape(call, given, other.layout, "the other");
    if (given.size === 0 && initial === undefined) {
      throw new ArgumentError(`${call}: the container is empty (${given.shape}) and there is no initial value`);
    }
    const order = checkFlag(`${call}: commutative`, options?.commutative) ? [] : ranksInOrder(given);
    const layout = order === undefined ? given.inRankOrder() : given;
    const own = zipFoldElements(call, await alignAll(gang, reads, layout), f, op, layout.indices);
    return foldShares(gang, layout, order ?? [], own, op);
  });
  return lift(op)(initial === undefined ? [] : [initial], total)[0]!;
}
