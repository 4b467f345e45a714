import { exchange } from "../../../actors/team/exchange";
import type { Team } from "../../../actors/team/team";
import { lowerBound, positionIn } from "../../kernels/search";
import { NumberSorter } from "../../kernels/sort-numbers";
import { boundsOf, columnLike, isAscending, joinColumns, rangeOf } from "./columns";
import { checkGraphSize } from "./limits";
import { ask } from "./routing";
import { newResult } from "./workspace";

/** A vertex's name: all in a graph are integers, or all are strings. */
export type VertexId = number | string;
export type IdColumn = Float64Array | string[];

/** A sample of the ids has at most this many for each location, and at least `LEAST_SAMPLE` if there are so many. */
const SAMPLES_PER_LOCATION = 4;
const LEAST_SAMPLE = 256;
const NEARBY_IDS = 8;

/** Translates between ids and indices. Each location keeps one run of the sorted ids. */
export class Directory {
  readonly total: number;
  /** Set when the ids are `base, base + 1, ...`, so that translating is arithmetic. */
  readonly base: number | undefined;
  private readonly run: IdColumn;
  private readonly firstIndex: number;
  /** The ranks whose run is not empty, with the first index and the last id of each. */
  private readonly bounds: Int32Array;
  private readonly keepers: number[];
  private readonly lastIds: VertexId[];

  /** `runs` are those that are not empty, by ascending rank. */
  private constructor(rank: number, run: IdColumn, runs: readonly RunSummary[]) {
    this.bounds = boundsOf(runs.map(({ length }) => length));
    this.total = this.bounds.at(-1)!;
    this.keepers = runs.map((summary) => summary.rank);
    this.firstIndex = this.bounds[lowerBound(this.keepers, rank)]!;
    this.lastIds = runs.map(({ last }) => last);
    this.base = isGapless(runs) ? (runs[0]!.first as number) : undefined;
    this.run = run;
  }

  /** Local. The ids `base..base + total`. */
  static consecutive(base: number, total: number): Directory {
    return new Directory(0, new Float64Array(0), [{ rank: 0, length: total, first: base, last: base + total - 1 }]);
  }

  /** Collective. From runs of distinct ids that ascend within each location and across the ranks. */
  static async ofRuns(team: Team, run: IdColumn): Promise<Directory> {
    const own = run.length === 0 ? [] : [{ rank: team.rank, length: run.length, first: run[0]!, last: run.at(-1)! }];
    const runs = await team.agree<RunSummary[]>(own, (some, other) => some.concat(other));
    await checkGraphSize(team, totalOf(runs));
    if (isGapless(runs)) return Directory.consecutive(runs[0]!.first as number, totalOf(runs));
    return new Directory(team.rank, run, runs);
  }

  /** Collective. From the ids that each location has met, by a sample sort. */
  static async ofIds(team: Team, ids: IdColumn): Promise<Directory> {
    const sorted = sortDistinct(ids.slice());
    const most = Math.max(LEAST_SAMPLE, SAMPLES_PER_LOCATION * team.size);
    const samples = await team.agree(thinned(sorted, most), (some, other) =>
      thinned(sortDistinct(joinColumns([some, other])), most),
    );
    const cutAt = (rank: number) => {
      const splitter = samples[Math.floor((rank * samples.length) / team.size)];
      return splitter === undefined ? sorted.length : lowerBound<VertexId>(sorted, splitter);
    };
    const parts = new Map<number, IdColumn>();
    for (let rank = 0, from = 0; from < sorted.length; rank++) {
      const to = cutAt(rank + 1);
      if (to > from) parts.set(rank, sorted.slice(from, to));
      from = to;
    }
    const arrived = await exchange(team, parts);
    return Directory.ofRuns(team, sortDistinct(joinColumns([sorted.slice(0, 0), ...arrived.values()])));
  }

  get hasStringIds(): boolean {
    return Array.isArray(this.run);
  }

  /** Whether `id` is of the graph's kind. Others must not be looked up: they do not compare. */
  admits(id: unknown): id is VertexId {
    return this.hasStringIds ? typeof id === "string" : Number.isSafeInteger(id);
  }

  keeperOfId(id: VertexId): number {
    return this.keepers[lowerBound(this.lastIds, id)] ?? 0;
  }

  keeperOfIndex(index: number): number {
    return this.keepers[rangeOf(this.bounds, index)]!;
  }

  /** Local, on the id's keeper. -1 for an unknown id. */
  indexHere(id: VertexId): number {
    if (this.base !== undefined) {
      const index = (id as number) - this.base;
      return index >= 0 && index < this.total ? index : -1;
    }
    const position = positionIn<VertexId>(this.run, id);
    return position < 0 ? -1 : this.firstIndex + position;
  }

  /** As `indexHere`. Ids are often asked for in order, so it first tries the few that follow the index `last`. */
  private indexAfter(last: number, id: VertexId): number {
    const { run, firstIndex } = this;
    const from = Math.max(0, last + 1 - firstIndex);
    for (let at = from; at < from + NEARBY_IDS && at < run.length; at++) if (run[at] === id) return firstIndex + at;
    return this.indexHere(id);
  }

  /** Local, on the keeper of the indices. */
  idsHere(indices: Int32Array): IdColumn {
    const { base, run, firstIndex } = this;
    if (Array.isArray(run)) return Array.from(indices, (index) => run[index - firstIndex]!);
    const ids = newResult(indices.length);
    if (base === undefined) for (let i = 0; i < ids.length; i++) ids[i] = run[indices[i]! - firstIndex]!;
    else if (base === 0) ids.set(indices);
    else for (let i = 0; i < ids.length; i++) ids[i] = base + indices[i]!;
    return ids;
  }

  /** Collective. The index of each id, or -1. */
  async indicesOf(team: Team, ids: IdColumn): Promise<Int32Array> {
    const answer = (asked: IdColumn) => {
      const indices = new Int32Array(asked.length);
      for (let i = 0, last = -1; i < asked.length; i++) {
        last = this.indexAfter(last, asked[i]!);
        indices[i] = last;
      }
      return indices;
    };
    if (this.base !== undefined) return answer(ids);
    return ask<VertexId, IdColumn, Int32Array>(team, ids, (id) => this.keeperOfId(id), answer);
  }

  /** Collective. The id of each index. */
  async idsOf(team: Team, indices: Int32Array): Promise<IdColumn> {
    if (this.base !== undefined) return this.idsHere(indices);
    const keeper = (index: number) => this.keeperOfIndex(index);
    return ask(team, indices, keeper, (asked: Int32Array) => this.idsHere(asked));
  }
}

interface RunSummary {
  rank: number;
  length: number;
  first: VertexId;
  last: VertexId;
}

const totalOf = (runs: readonly RunSummary[]) => runs.reduce((sum, { length }) => sum + length, 0);

function isGapless(runs: readonly RunSummary[]): boolean {
  const least = runs[0]?.first;
  return typeof least === "number" && runs.at(-1)!.last === least + (totalOf(runs) - 1);
}

/** At most `most` of the ids, at even steps. */
function thinned(sorted: IdColumn, most: number): IdColumn {
  const sample = columnLike(sorted, Math.min(most, sorted.length));
  for (let i = 0; i < sample.length; i++) sample[i] = sorted[Math.floor((i * sorted.length) / sample.length)]!;
  return sample;
}

/** Sorts in place. Numbers ascend, and strings are ordered by code unit, as `compareKeys` orders them. */
function sortDistinct(ids: IdColumn): IdColumn {
  if (Array.isArray(ids)) ids.sort();
  else if (!isAscending(ids)) new NumberSorter().sort(ids);
  let kept = 0;
  for (let i = 0; i < ids.length; i++) {
    if (i === 0 || ids[i] !== ids[kept - 1]) ids[kept++] = ids[i]!;
  }
  return ids.slice(0, kept);
}
