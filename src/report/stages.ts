import type { SpanCategory } from "../../actors/location/probe";
import type { LocationSummary } from "../../actors/trace/format";

/** How compute time is spread over the locations that took part in something. */
export interface Spread {
  readonly mean: number;
  readonly most: { readonly id: number; readonly compute: number };
  readonly least: { readonly id: number; readonly compute: number };
}

/** All spans of one name, over all locations. */
export interface Stage extends Spread {
  readonly category: SpanCategory;
  readonly name: string;
  readonly locations: number;
  /** On the location where it ran most often, and longest. */
  readonly count: number;
  readonly time: number;
  /** The mean over its locations. */
  readonly wait: number;
  readonly bytes: number;
  readonly items: number;
}

export function spreadOf(shares: readonly { id: number; compute: number }[]): Spread {
  const sorted = shares.toSorted((a, b) => b.compute - a.compute);
  return { mean: sum(shares, "compute") / shares.length, most: sorted[0]!, least: sorted.at(-1)! };
}

/** The longest first. */
export function stagesOf(locations: readonly LocationSummary[]): Stage[] {
  const shares = locations.flatMap(({ id, totals }) =>
    totals.map((total) => ({ ...total, id, compute: Math.max(0, total.time - total.wait) })),
  );
  const groups = Map.groupBy(
    shares.filter(({ category }) => category !== "wait"),
    ({ category, name }) => `${category} ${name}`,
  );
  const stages = [...groups.values()].map((group) => ({
    category: group[0]!.category,
    name: group[0]!.name,
    locations: group.length,
    count: Math.max(...group.map(({ count }) => count)),
    time: Math.max(...group.map(({ time }) => time)),
    wait: sum(group, "wait") / group.length,
    bytes: sum(group, "bytes"),
    items: sum(group, "items"),
    ...spreadOf(group),
  }));
  return stages.sort((a, b) => b.time - a.time);
}

export function sum<Key extends string>(records: readonly Record<Key, number>[], key: Key): number {
  return records.reduce((total, record) => total + record[key], 0);
}
