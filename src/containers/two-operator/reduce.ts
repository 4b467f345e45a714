import { checkFunction } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { collective } from "../core/collective";
import { type Layout, partsInOrder } from "../core/layout";
import { copyElement } from "../core/part";
import { type Block, blockOf, type Store } from "../core/store";
import { alignTo } from "../core/transfer";
import { among, contiguousAlong } from "../skeletons/axis";
import { checkOperators, type Evaluation, type NestedOperators, type Operators } from "./operators";
import { type Extent, halve, type Leaf, reduceByHalves, reduceByRows, reduceNested } from "./reduce-block";

export const inRectangles = (layout: Layout) => contiguousAlong(contiguousAlong(layout, "row"), "col");

export function checkNotEmpty(call: string, layout: Layout): void {
  if (layout.size === 0) throw new ArgumentError(`${call}: the matrix is empty (${layout.shape}), so it has no value`);
}

/** Collective. Reduces each block, then joins halves of the process grid. The block's rows and columns are ranges. */
export async function reduceBlocks<T, U>(
  team: Gang,
  { layout, values }: Block<T>,
  f: Leaf<T, U>,
  operators: NestedOperators<U>,
  evaluation: Evaluation,
): Promise<U> {
  const { localRows, localCols } = layout;
  const gridRows = partsInOrder(layout.rows);
  const gridCols = partsInOrder(layout.cols);
  const ranksIn = ([row, col, rows, cols]: Extent) =>
    gridRows.slice(row, row + rows).flatMap((r) => gridCols.slice(col, col + cols).map((c) => layout.rankAt(r, c)));
  const plain = operators as Operators<U>;

  const reduceOwn = () => {
    const block = { values, rows: localRows.size, cols: localCols.size, top: localRows.start, left: localCols.start };
    if (evaluation === "nested") return among(team, [team.rank], (alone) => reduceNested(block, f, operators, alone));
    return (evaluation === "rows" ? reduceByRows : reduceByHalves)(block, f, plain);
  };

  /** Every holder of the extent calls it, and gets its value. */
  const reduce = async (extent: Extent): Promise<U> => {
    const ranks = ranksIn(extent);
    if (ranks.length === 1) return reduceOwn();
    const { join, first, second } = halve(extent);
    const half = await reduce(ranksIn(first).includes(team.rank) ? first : second);
    return among(team, ranks, async (group) => {
      const from = (root: number) => group.broadcast(group.rank === root ? half : undefined, { root }) as Promise<U>;
      const [a, b] = await Promise.all([from(0), from(ranks.indexOf(ranksIn(second)[0]!))]);
      return evaluation === "nested" ? operators[join](a, b, group) : plain[join](a, b);
    });
  };

  const whole: Extent = [0, 0, gridRows.length, gridCols.length];
  const holders = ranksIn(whole);
  const total = values.length === 0 ? undefined : await reduce(whole);
  if (layout.replicated || holders.length === team.size)
    return holders.length === 1 ? copyElement(total as U) : (total as U);
  return (await team.broadcast(team.rank === holders[0] ? total : undefined, { root: holders[0]! })) as U;
}

export async function cataStore<T, U>(
  call: string,
  source: Store<T>,
  f: Leaf<T, U>,
  operators: NestedOperators<U>,
  evaluation: Evaluation,
): Promise<U> {
  checkFunction(`${call}: the callback`, f);
  checkOperators(call, operators);
  checkNotEmpty(call, source.layout);
  return collective(call, { reads: [source] }, async (team) => {
    const block = await alignTo(team, blockOf(source), inRectangles(source.layout));
    return reduceBlocks(team, block, f, operators, evaluation);
  });
}
