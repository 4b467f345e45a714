import { checkFunction, checkNotPromise } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Team } from "../../../actors/team/team";
import { collective } from "../core/collective";
import { firstRanks, type Layout, partsInOrder } from "../core/layout";
import { copyElement } from "../core/part";
import { type Block, blockOf, type Store } from "../core/store";
import { alignTo } from "../core/transfer";
import { contiguousAlong } from "../skeletons/axis";
import { ascending, rememberHolders } from "../skeletons/holders";
import { checkOperators, type Evaluation, type NestedOperators, type Operators } from "./operators";
import { type Extent, halve, type Leaf, reduceByHalves, reduceByRows, reduceNested } from "./reduce-block";

/** Transfers and scans use the tags before it. */
const TAG = { tag: 2 };
const REMEDY = 'only { evaluation: "nested" } awaits them';

export const inRectangles = (layout: Layout) => contiguousAlong(contiguousAlong(layout, "row"), "col");

export function checkNotEmpty(call: string, layout: Layout): void {
  if (layout.size === 0) throw new ArgumentError(`${call}: the matrix is empty (${layout.shape}), so it has no value`);
}

/** The rows or columns of the process grid that hold elements, in the order of those. */
function gridLines(layout: Layout, axis: "rows" | "cols"): readonly number[] {
  return rememberHolders(layout, `grid ${axis}`, () => {
    const parts = partsInOrder(layout[axis]);
    return ascending(parts) && parts.at(-1) === parts.length - 1 ? firstRanks(parts.length) : parts;
  });
}

/** Collective. Reduces each block, then joins halves of the process grid. The block's rows and columns are ranges. */
export async function reduceBlocks<T, U>(
  team: Team,
  { layout, values }: Block<T>,
  f: Leaf<T, U>,
  operators: NestedOperators<U>,
  evaluation: Evaluation,
): Promise<U> {
  const { localRows, localCols } = layout;
  const { gang, rank, call } = team;
  const [gridRows, gridCols] = [gridLines(layout, "rows"), gridLines(layout, "cols")];
  const leaderOf = ([row, col]: Extent) => layout.rankAt(gridRows[row]!, gridCols[col]!);
  const ranksIn = ([row, col, rows, cols]: Extent) =>
    gridRows.slice(row, row + rows).flatMap((r) => gridCols.slice(col, col + cols).map((c) => layout.rankAt(r, c)));
  const plain = operators as Operators<U>;

  const reduceOwn = () => {
    const block = { values, rows: localRows.size, cols: localCols.size, top: localRows.start, left: localCols.start };
    if (evaluation === "nested") return reduceNested(block, f, operators, gang.subgroup([rank])!);
    const check = (value: U) => checkNotPromise(`${call}: a callback`, value, REMEDY);
    return (evaluation === "rows" ? reduceByRows : reduceByHalves)(block, f, plain, check);
  };

  /** Every holder of the extent calls it. Its first holder gets its value, and with nested operators all do. */
  const reduce = async (extent: Extent): Promise<U | undefined> => {
    if (extent[2] * extent[3] === 1) return reduceOwn();
    const { join, first, second } = halve(extent);
    const isInSecond =
      localRows.start >= layout.rowsOf(leaderOf(second)).start &&
      localCols.start >= layout.colsOf(leaderOf(second)).start;
    const half = await reduce(isInSecond ? second : first);
    if (evaluation === "nested") {
      const ranks = ranksIn(extent);
      const group = gang.subgroup(ranks)!;
      const from = (root: number) => group.broadcast(group.rank === root ? half : undefined, { root }) as Promise<U>;
      const [a, b] = await Promise.all([from(0), from(ranks.indexOf(leaderOf(second)))]);
      return operators[join](a, b, group);
    }
    if (rank === leaderOf(second)) await gang.send(leaderOf(first), half, TAG);
    if (rank !== leaderOf(first)) return undefined;
    const joined = plain[join](half as U, await gang.recv<U>(leaderOf(second), TAG));
    return checkNotPromise(`${call}: ${join}`, joined, REMEDY);
  };

  const whole: Extent = [0, 0, gridRows.length, gridCols.length];
  const total = values.length === 0 ? undefined : await reduce(whole);
  if (layout.replicated || team.size === 1) return copyElement(total as U);
  // Nested operators may give what cannot be sent, if every location has run them.
  if (evaluation === "nested" && gridRows.length * gridCols.length === team.size) return total as U;
  return (await team.conclude(rank === leaderOf(whole) ? [total as U] : [], (a, b) => a.concat(b)))[0]!;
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
  return collective(call, { reads: [source], detail: evaluation }, async (gang, team) => {
    const block = await alignTo(gang, blockOf(source), inRectangles(source.layout));
    return reduceBlocks(team, block, f, operators, evaluation);
  });
}
