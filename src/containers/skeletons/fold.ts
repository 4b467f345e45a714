import { checkFlag, checkFunction, checkNotPromise, checkOptions } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { foldElements, folderOf, type Operator } from "../../kernels/fold";
import { ofSizes } from "../../partition/contiguous";
import { collective } from "../core/collective";
import { type Layout, partsInOrder } from "../core/layout";
import { copyElement } from "../core/part";
import { type Block, blockOf, type Store } from "../core/store";
import { copyTo } from "../core/transfer";
import { contiguousAlong } from "./axis";
import { gangOfHolders, isEveryRank, ranksInOrder } from "./holders";

export { ranksInOrder };

export interface FoldOptions {
  /** Promises that the operands' order does not matter, so no element moves whatever the distribution. */
  readonly commutative?: boolean;
}

/** No value or one. Boxing keeps `undefined` and typed arrays ordinary values in a reduction. */
export type Maybe<T> = readonly T[];

export function lift<T>(op: Operator<T>): Operator<Maybe<T>> {
  return (a, b) => (a.length === 0 ? b : b.length === 0 ? a : [checkNotPromise("the operator", op(a[0]!, b[0]!))]);
}

/** Folds each location's stretch of each row, which leaves a matrix with one column per column of the process grid. */
function foldStretches<T>({ layout, values }: Block<T>, op: Operator<T>): Block<T> {
  const narrow = layout.derived("a column for each stretch", () => {
    const order = partsInOrder(layout.cols);
    const gridRows = Array.from({ length: layout.rows.size }, (_, row) => row);
    const ranks = gridRows.flatMap((row) => order.map((col) => layout.rankAt(row, col)));
    return layout.with({ cols: ofSizes(order.map(() => 1)), ranks });
  });
  const width = layout.localCols.size;
  const fold = folderOf(values, op);
  const length = width === 0 ? 0 : layout.localRows.size;
  return {
    layout: narrow,
    values: Array.from({ length }, (_, row) => fold(row * width, (row + 1) * width)),
  };
}

/** Collective. Folds all elements in row-major order; every location gets the result. */
async function foldBlock<T>(gang: Gang, block: Block<T>, op: Operator<T>, commutative = false): Promise<Maybe<T>> {
  const { layout, values } = block;
  const order = commutative ? [] : ranksInOrder(layout);
  if (order === undefined) {
    const hasStretches = contiguousAlong(layout, "row") === layout && layout.cols.size > 1 && layout.size > 0;
    const smaller = hasStretches ? foldStretches(block, op) : block;
    return foldBlock(gang, await copyTo(gang, smaller, smaller.layout.inRankOrder()), op);
  }
  return foldShares(gang, layout, order, values.length === 0 ? [] : [foldElements(values, op)], op);
}

/** Collective. Combines each location's total, in the order of the ranks in `order`, or by rank if it is empty. */
export async function foldShares<T>(
  gang: Gang,
  layout: Layout,
  order: readonly number[],
  own: Maybe<T>,
  op: Operator<T>,
): Promise<Maybe<T>> {
  if (layout.replicated || gang.size === 1) return own.map(copyElement);
  if (order.length === 0 || isEveryRank(order, gang.size)) return gang.allReduce<Maybe<T>>(own, lift(op));
  const total = own.length === 0 ? undefined : await gangOfHolders(gang, order).reduce<Maybe<T>>(own, lift(op));
  return gang.broadcast(total, { root: order[0]! });
}

export async function foldStore<T>(
  source: Store<T>,
  op: Operator<T>,
  initial: Maybe<T>,
  options?: FoldOptions,
): Promise<T> {
  let commutative = false;
  const check = () => {
    checkFunction("fold: the operator", op);
    checkOptions("fold", options, ["commutative"]);
    commutative = checkFlag("fold: commutative", options?.commutative);
    if (source.layout.size === 0 && initial.length === 0) {
      throw new ArgumentError(`fold: the container is empty (${source.layout.shape}) and there is no initial value`);
    }
    return commutative ? "commutative" : undefined;
  };
  return collective(
    "fold",
    { reads: [source], check },
    async (gang) => lift(op)(initial, await foldBlock(gang, blockOf(source), op, commutative))[0]!,
  );
}
