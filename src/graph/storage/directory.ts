import type { Gang } from "../../../actors/gang/gang";
import { boundsOf, joinColumns, lowerBound, positionIn, rangeOf } from "./columns";
import { ask } from "./exchange";
import { checkGraphSize } from "./limits";

/** A vertex's name: all in a graph are integers, or all are strings. */
export type VertexId = number | string;
export type IdColumn = Float64Array | string[];

const SAMPLES_PER_LOCATION = 64;

/** Translates between ids and indices. Each location keeps one run of the sorted ids. */
export class Directory {
  readonly total: number;
  /** Set when the ids are `base, base + 1, ...`, so that translating is arithmetic. */
  readonly base: number | undefined;
  private readonly run: IdColumn;
  private readonly firstIndex: number;
  private readonly bounds: Int32Array;
  /** The ranks whose run is not empty, and the last id of each. */
  private readonly keepers: number[];
  private readonly lastIds: VertexId[];

  private constructor(rank: number, run: IdColumn, runs: readonly RunSummary[]) {
    this.bounds = boundsOf(runs.map(({ length }) => length));
    this.total = this.bounds.at(-1)!;
    this.firstIndex = this.bounds[rank]!;
    this.keepers = runs.flatMap(({ length }, keeper) => (length > 0 ? [keeper] : []));
    this.lastIds = this.keepers.map((keeper) => runs[keeper]!.last!);
    const [least, greatest] = [runs[this.keepers[0] ?? 0]!.first, this.lastIds.at(-1)];
    const gapless = typeof least === "number" && greatest === least + (this.total - 1);
    this.base = gapless ? least : undefined;
    this.run = gapless ? new Float64Array(0) : run;
  }

  /** Local. The ids `base..base + total`. */
  static consecutive(base: number, total: number): Directory {
    return new Directory(0, new Float64Array(0), [{ length: total, first: base, last: base + total - 1 }]);
  }

  /** Collective. From runs of distinct ids that ascend within each location and across the ranks. */
  static async ofRuns(gang: Gang, run: IdColumn): Promise<Directory> {
    const runs = await gang.allGather<RunSummary>({ length: run.length, first: run[0], last: run.at(-1) });
    await checkGraphSize(
      gang,
      runs.reduce((sum, { length }) => sum + length, 0),
    );
    return new Directory(gang.rank, run, runs);
  }

  /** Collective. From the ids that each location has met, by a sample sort. */
  static async ofIds(gang: Gang, ids: IdColumn): Promise<Directory> {
    const sorted = sortDistinct(ids.slice());
    const stride = Math.ceil(sorted.length / SAMPLES_PER_LOCATION);
    const sampled = (sorted as string[]).filter((_, position) => position % stride === 0);
    const samples = sortDistinct(joinColumns(await gang.allGather<IdColumn>(sampled)));
    const cutAt = (rank: number) => {
      const splitter = samples[Math.floor((rank * samples.length) / gang.size)];
      return splitter === undefined ? sorted.length : lowerBound<VertexId>(sorted, splitter);
    };
    const parts = Array.from({ length: gang.size }, (_, rank) => sorted.slice(cutAt(rank), cutAt(rank + 1)));
    return Directory.ofRuns(gang, sortDistinct(joinColumns(await gang.allToAll(parts))));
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
    return rangeOf(this.bounds, index);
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

  /** Local, on the keeper of the indices. */
  idsHere(indices: Int32Array): IdColumn {
    const { base, run, firstIndex } = this;
    if (Array.isArray(run)) return Array.from(indices, (index) => run[index - firstIndex]!);
    const ids = new Float64Array(indices.length);
    if (base === undefined) for (let i = 0; i < ids.length; i++) ids[i] = run[indices[i]! - firstIndex]!;
    else if (base === 0) ids.set(indices);
    else for (let i = 0; i < ids.length; i++) ids[i] = base + indices[i]!;
    return ids;
  }

  /** Collective. The index of each id, or -1. */
  async indicesOf(gang: Gang, ids: IdColumn): Promise<Int32Array> {
    const answer = (asked: IdColumn) => {
      const indices = new Int32Array(asked.length);
      for (let i = 0; i < asked.length; i++) indices[i] = this.indexHere(asked[i]!);
      return indices;
    };
    if (this.base !== undefined) return answer(ids);
    return ask<VertexId, IdColumn, Int32Array>(gang, ids, (id) => this.keeperOfId(id), answer);
  }

  /** Collective. The id of each index. */
  async idsOf(gang: Gang, indices: Int32Array): Promise<IdColumn> {
    if (this.base !== undefined) return this.idsHere(indices);
    const keeper = (index: number) => this.keeperOfIndex(index);
    return ask(gang, indices, keeper, (asked: Int32Array) => this.idsHere(asked));
  }
}

interface RunSummary {
  length: number;
  first: VertexId | undefined;
  last: VertexId | undefined;
}

/** Sorts in place. Numbers ascend, and strings are ordered by code unit, as `<` orders them. */
function sortDistinct(ids: IdColumn): IdColumn {
  ids.sort();
  let kept = 0;
  for (let i = 0; i < ids.length; i++) {
    if (i === 0 || ids[i] !== ids[kept - 1]) ids[kept++] = ids[i]!;
  }
  return ids.slice(0, kept);
}
