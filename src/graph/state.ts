import { show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { Gang } from "../../actors/gang/gang";
import { failTogether } from "../formats/together";
import { applyEdits, EditLog } from "./build/edits";
import { checkWeight, type EdgeArrays } from "./build/from-edges";
import { columnLike, joinColumns } from "./storage/columns";
import type { IdColumn, VertexId } from "./storage/directory";
import { inPrivate, sumOf } from "./storage/exchange";
import { adjacenciesOf, type Direction, edgesBetween, type Shard, type Site } from "./storage/shard";
import { unknownVertex, VertexServer } from "./storage/vertex-set";

/** Something kept beside the outgoing edges, which must follow them through a flush. */
export interface EdgeFollower {
  /** `ids` names each local number of the new shard, and `origins` gives each edge's old number, or -1. */
  follow(shard: Shard, ids: IdColumn, origins: Int32Array): void;
}

/** What stands behind a `Graph` on one location. It is the object that one-sided queries call. */
export class GraphState extends VertexServer {
  readonly gang: Gang;
  readonly multiEdges: boolean;
  readonly followers = new Set<EdgeFollower>();
  shard!: Shard;
  weightFault: Error | undefined;
  private log = new EditLog();
  private lastFlush: Promise<unknown> = Promise.resolve();

  constructor(gang: Gang, multiEdges: boolean) {
    super();
    this.gang = gang;
    this.multiEdges = multiEdges;
  }

  /** Local. Logs an edit, after the checks that need no message. */
  record(call: string, kind: number, source: VertexId, target: VertexId, weight: number | undefined): void {
    const { directory } = this.vertices;
    for (const id of [source, target]) {
      const isUnknown = !directory.admits(id) || (directory.base !== undefined && directory.indexHere(id) < 0);
      if (isUnknown) throw unknownVertex(call, directory, id);
    }
    if (this.shard.outgoing.weights === undefined && weight !== undefined && weight !== 1) {
      throw new ArgumentError(
        `${call}: got the weight ${show(weight)}, but the graph was not made with weighted: true`,
      );
    }
    this.log.push(kind, source, target, checkWeight(call, weight ?? 1, source, target));
  }

  /** Collective. Commits the edits made so far, and then runs `body` on the result, in a gang of its own. */
  operate<Result>(body: (site: Site) => Promise<Result>): Promise<Result> {
    const log = this.log;
    this.log = new EditLog();
    return inPrivate(this.gang, async (gang) => {
      // Operations may overlap, but their flushes must take turns.
      const flushed = this.lastFlush.then(() => this.flush(gang, log));
      this.lastFlush = flushed.catch(() => {});
      return body({ ...(await flushed), gang });
    });
  }

  /** Collective. The id of every local number, ghosts included. */
  async idsWithGhosts(gang: Gang, { indices, count }: Shard): Promise<IdColumn> {
    const { directory, ids } = this.vertices;
    return joinColumns([ids, await directory.idsOf(gang, indices.subarray(count))]);
  }

  /** Collective. */
  async localEdges(site: Site): Promise<EdgeArrays> {
    const ids = await this.idsWithGhosts(site.gang, site);
    const { offsets, targets, weights } = site.outgoing;
    const edges = { sources: columnLike(ids, targets.length), targets: columnLike(ids, targets.length) };
    for (let vertex = 0; vertex < site.count; vertex++) {
      for (let edge = offsets[vertex]!; edge < offsets[vertex + 1]!; edge++) {
        edges.sources[edge] = ids[vertex]!;
        edges.targets[edge] = ids[targets[edge]!]!;
      }
    }
    return { ...edges, weights: weights?.slice() };
  }

  localDegrees(direction: Direction): Int32Array {
    const degrees = new Int32Array(this.shard.count);
    for (const { offsets } of adjacenciesOf(this.shard, direction)) {
      for (let vertex = 0; vertex < degrees.length; vertex++)
        degrees[vertex]! += offsets[vertex + 1]! - offsets[vertex]!;
    }
    return degrees;
  }

  neighboursOf(index: number, direction: Direction): Int32Array {
    const { placement, indices } = this.shard;
    const vertex = placement.local(index);
    const rows = adjacenciesOf(this.shard, direction).map(({ offsets, targets }) =>
      targets.subarray(offsets[vertex], offsets[vertex + 1]).map((target) => indices[target]!),
    );
    return joinColumns(rows).sort();
  }

  weightBetween(source: number, target: number): number | undefined {
    const [from, to] = edgesBetween(this.shard, this.shard.placement.local(source), target);
    return from === to ? undefined : (this.shard.outgoing.weights?.[from] ?? 1);
  }

  private async flush(gang: Gang, log: EditLog): Promise<Shard> {
    if ((await sumOf(gang, log.kinds.length)) === 0) return this.shard;
    const { shard, origins, unknown } = await applyEdits(gang, this.vertices, this.shard, log, this.multiEdges);
    const isFollowed = (await sumOf(gang, this.followers.size)) > 0;
    const ids = isFollowed ? await this.idsWithGhosts(gang, shard) : [];
    await failTogether(gang, () => {
      this.shard = shard;
      const faults: unknown[] = [];
      for (const follower of this.followers) {
        try {
          follower.follow(shard, ids, origins);
        } catch (fault) {
          faults.push(fault);
        }
      }
      if (faults.length > 0) throw faults[0];
      if (unknown !== undefined)
        throw unknownVertex("an edit was left out of the flush", this.vertices.directory, unknown);
    });
    return shard;
  }
}
