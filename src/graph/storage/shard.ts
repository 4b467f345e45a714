import type { Ghosts } from "../../containers/sparse/ghosts";
import { positionIn } from "../../kernels/search";
import type { Placement } from "./placement";

/**
 * Compressed rows: the edges of owned vertex v are `offsets[v]..offsets[v + 1]`. A row is ordered by the targets'
 * indices and then by weight, so it reads the same on any number of locations.
 */
export interface Adjacency {
  readonly offsets: Int32Array;
  readonly targets: Int32Array;
  readonly weights: Float64Array | undefined;
}

/**
 * One location's share of a graph. It never changes: a flush makes a new one.
 *
 * A vertex has three names. Its *id* is the user's. Its *index* is the rank of that id among all ids, so the least
 * index is the least id. Its *local number* is a position in one location's arrays, and is what `targets` hold.
 */
export interface Shard {
  readonly placement: Placement;
  /** Owned vertices. Local numbers from here on are ghosts: stand-ins for neighbours that live elsewhere. */
  readonly count: number;
  /** The index of each local number. */
  readonly indices: Int32Array;
  readonly ghosts: Ghosts;
  readonly outgoing: Adjacency;
  /** The same object as `outgoing` in an undirected graph. */
  readonly incoming: Adjacency;
  /** Edges in the whole graph, an undirected one counted once. */
  readonly edgeCount: number;
  readonly survey: EdgeSurvey;
}

/** What searches need to know about the outgoing edges of the whole graph. */
export interface EdgeSurvey {
  readonly greatestDegree: number;
  /** The least weight above 0; Infinity if there is none. */
  readonly lightestWeight: number;
  readonly hasNegativeWeight: boolean;
}

export function greatestDegree({ offsets }: Adjacency): number {
  let greatest = 0;
  for (let i = 1; i < offsets.length; i++) greatest = Math.max(greatest, offsets[i]! - offsets[i - 1]!);
  return greatest;
}

/** The local number here of each ghost that `rank` has of our vertices, in the order of its ghosts. */
export function mirrorsFor({ ghosts }: Shard, rank: number): Int32Array {
  return ghosts.mirrors[positionIn(ghosts.plan.targets, rank)]!;
}

export type Direction = "out" | "in" | "both";
export const DIRECTIONS: readonly Direction[] = ["out", "in", "both"];

export function adjacenciesOf({ outgoing, incoming }: Shard, direction: Direction): Adjacency[] {
  if (direction === "out" || incoming === outgoing) return [outgoing];
  return direction === "in" ? [incoming] : [outgoing, incoming];
}

/** The edges from `vertex` to the vertex with `index`, as a range of edge numbers. */
export function edgesBetween(shard: Shard, vertex: number, index: number): [from: number, to: number] {
  const { offsets, targets } = shard.outgoing;
  const end = offsets[vertex + 1]!;
  let from = offsets[vertex]!;
  for (let high = end; from < high; ) {
    const middle = (from + high) >>> 1;
    if (shard.indices[targets[middle]!]! < index) from = middle + 1;
    else high = middle;
  }
  let to = from;
  while (to < end && shard.indices[targets[to]!] === index) to++;
  return [from, to];
}
