import { checkFlag, checkFunction, checkNotPromise, checkOptions } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { foldElements, folderOf, type Operator } from "../../kernels/fold";
import { ofSizes } from "../../partition/contiguous";
import { collective } from "../core/collective";
import { isContiguous, type Layout, partsInOrder } from "../core/layout";
import { copyElement } from "../core/part";
import { type Block, blockOf, type Store } from "../core/store";
import { copyTo } from "../core/transfer";

export interface FoldOptions {
  /** Promises that the operands' order does not matter, so no element moves whatever the distribution. */
  readonly commutative?: boolean;
}

/** No value or one. Boxing keeps `undefined` and typed arrays ordinary values in a reduction. */
export type Maybe<T> = readonly T[];

export function lift<T>(op: Operator<T>): Operator<Maybe<T>> {
  return (a, b) => (a.length === 0 ? b : b.length === 0 ? a : [checkNotPromise("the operator", op(a[0]!, b[0]!))]);
}

/** The ranks that hold elements, in order, if each holds one stretch of the row-major sequence. */
export function ranksInOrder(layout: Layout): number[] | undefined {
  if (!isContiguous(layout.rows) || !isContiguous(layout.cols)) return undefined;
  const rows = partsInOrder(layout.rows);
  const cols = partsInOrder(layout.cols);
  if (cols.length > 1 && rows.length < layout.rows.length) return undefined;
  return rows.flatMap((row) => cols.map((col) => layout.rankAt(row, col)));
}

export const ascending = (ranks: readonly number[]) => ranks.every((rank, k) => k === 0 || ranks[k - 1]! < rank);

/** Folds each location's stretch of each row, which leaves a matrix with one column per column of the process grid. */
function foldStretches<T>({ layout, values }: Block<T>, op: Operator<T>): Block<T> {
  const order = partsInOrder(layout.cols);
  const gridRows = Array.from({ length: layout.rows.size }, (_, row) => row);
  const ranks = gridRows.flatMap((row) => order.map((col) => layout.rankAt(row, col)));
  const width = layout.localCols.size;
  const fold = folderOf(values, op);
  const length = width === 0 ? 0 : layout.localRows.size;
  return {
    layout: layout.with({ cols: ofSizes(order.map(() => 1)), ranks }),
    values: Array.from({ length }, (_, row) => fold(row * width, (row + 1) * width)),
  };
}

/** Collective. Folds all elements in row-major order; every location gets the result. */
export async function foldBlock<T>(
  team: Gang,
  block: Block<T>,
  op: Operator<T>,
  commutative = false,
): Promise<Maybe<T>> {
  const { layout, values } = block;
  const order = commutative ? [] : ranksInOrder(layout);
  if (order === undefined) {
    const smaller =
      isContiguous(layout.cols) && layout.cols.size > 1 && layout.size > 0 ? foldStretches(block, op) : block;
    return foldBlock(team, await copyTo(team, smaller, smaller.layout.inRankOrder()), op);
  }
  return foldShares(team, layout, order, values.length === 0 ? [] : [foldElements(values, op)], op);
}

/** Collective. Combines each location's total, in the order of the ranks in `order`, or by rank if it is empty. */
export async function foldShares<T>(
  team: Gang,
  layout: Layout,
  order: readonly number[],
  own: Maybe<T>,
  op: Operator<T>,
): Promise<Maybe<T>> {
  if (layout.replicated || team.size === 1) return own.map(copyElement);
  if (ascending(order)) return team.allReduce<Maybe<T>>(own, lift(op));
  const all = await team.allGather<Maybe<T>>(own);
  return order.map((rank) => all[rank]!).reduce(lift(op));
}

export async function foldStore<T>(
  source: Store<T>,
  op: Operator<T>,
  initial: Maybe<T>,
  options?: FoldOptions,
): Promise<T> {
  checkFunction("fold: the operator", op);
  checkOptions("fold", options, ["commutative"]);
  const commutative = checkFlag("fold: commutative", options?.commutative);
  if (source.layout.size === 0 && initial.length === 0) {
    throw new ArgumentError(`fold: the container is empty (${source.layout.shape}) and there is no initial value`);
  }
  const total = await collective("fold", { reads: [source] }, (team) =>
    foldBlock(team, blockOf(source), op, commutative),
  );
  return lift(op)(initial, total)[0]!;
}
