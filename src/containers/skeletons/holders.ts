import type { Gang } from "../../../actors/gang/gang";
import { firstRanks, isContiguous, type Layout, partsInOrder } from "../core/layout";

/**
 * The ranks that hold the stretches of some sequence, in order. Where that is the order of the ranks, it is the one
 * shared list of all ranks, some of which may hold nothing. So the usual case takes no memory, and needs no subgroup.
 */
export type Holders = readonly number[];

const known = new WeakMap<Layout, Map<string, Holders | undefined>>();

/** What `find` gave when it was first asked for this layout and name. */
export function rememberHolders<H extends Holders | undefined>(layout: Layout, name: string, find: () => H): H {
  const byName = known.get(layout) ?? known.set(layout, new Map()).get(layout)!;
  if (!byName.has(name)) byName.set(name, find());
  return byName.get(name) as H;
}

export const ascending = (ranks: Holders) => ranks.every((rank, k) => k === 0 || ranks[k - 1]! < rank);

export const isEveryRank = (ranks: Holders | undefined, locations: number) => ranks === firstRanks(locations);

/** The holders of all elements, if each holds one stretch of the row-major sequence. */
export function ranksInOrder(layout: Layout): Holders | undefined {
  return rememberHolders(layout, "all", () => {
    if (!isContiguous(layout.rows) || !isContiguous(layout.cols)) return undefined;
    const rows = partsInOrder(layout.rows);
    const cols = partsInOrder(layout.cols);
    if (cols.length > 1 && rows.length < layout.rows.length) return undefined;
    const ranks = rows.flatMap((row) => cols.map((col) => layout.rankAt(row, col)));
    return !layout.replicated && ascending(ranks) ? firstRanks(layout.locations) : ranks;
  });
}

/** The gang of the holders, numbered in their order. This location is one, and `gang` is a team's, which frees it. */
export function gangOfHolders(gang: Gang, ranks: Holders): Gang {
  return isEveryRank(ranks, gang.size) ? gang : gang.subgroup(ranks)!;
}
