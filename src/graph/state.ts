import { show } from "../../actors/base/checks";
import { ArgumentError, CollectiveMismatchError } from "../../actors/base/errors";
import type { Team } from "../../actors/team/team";
import { applyEdits, EditLog } from "./build/edits";
import { checkWeight, type EdgeArrays } from "./build/from-edges";
import { columnLike, joinColumns } from "./storage/columns";
import type { IdColumn, VertexId } from "./storage/directory";
import { adjacenciesOf, type Direction, edgesBetween, type Shard } from "./storage/shard";
import { idsWithGhosts, type Site } from "./storage/site";
import { unknownVertex, VertexServer } from "./storage/vertex-set";
import { Workspace } from "./storage/workspace";

/** Something kept beside the outgoing edges, which must follow them through a flush. */
export interface EdgeFollower {
  /** `ids` names each local number of the new shard, and `origins` gives each edge's old number, or -1. */
  follow(shard: Shard, ids: IdColumn, origins: Int32Array): void;
}

/** What stands behind a `Graph` on one location. It is the object that one-sided queries call. */
export class GraphState extends VertexServer {
  /** The same on all locations for the same graph. */
  key = "";
  readonly multiEdges: boolean;
  readonly followers = new Set<EdgeFollower>();
  shard!: Shard;
  weightFault: Error | undefined;
  private readonly workspace = new Workspace();
  private log = new EditLog();
  private lastFlush: Promise<unknown> = Promise.resolve();

  constructor(multiEdges: boolean) {
    super();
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

  /** Collective, and a call's first vote. Commits the edits made so far, and gives the graph as it then is. */
  async enter(team: Team): Promise<Site> {
    const log = this.log;
    this.log = new EditLog();
    team.alike(this.key, (some, other) => {
      return new CollectiveMismatchError(
        `ranks ${some.rank} and ${other.rank} call ${team.call}, but on different graphs`,
      );
    });
    const vote = team.agree(log.kinds.length > 0, either);
    // If this first vote fails, the edits go back into the log for a later call.
    vote.catch(() => {
      this.log = log.followedBy(this.log);
    });
    // Calls may overlap, but their flushes must take turns.
    const flushed = this.lastFlush.then(async () => {
      if (await vote) await this.flush(team, log);
      return { ...this.shard, team, vertices: this.vertices, workspace: this.workspace };
    });
    this.lastFlush = flushed.then(ignore, ignore);
    return flushed;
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

  private async flush(team: Team, log: EditLog): Promise<void> {
    const { vertices } = this;
    const { shard, origins, unknown } = await applyEdits(team, vertices, this.shard, log, this.multiEdges);
    let ids: IdColumn = [];
    if (await team.agree(this.followers.size > 0, either)) {
      ids = await idsWithGhosts({ ...shard, team, vertices, workspace: this.workspace });
      // The new shard is taken straight after a vote, so either all locations have it or none.
      await team.meet();
    }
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
    if (unknown !== undefined) throw unknownVertex("an edit was left out of the flush", vertices.directory, unknown);
    await team.meet();
  }
}

/** Collective. */
export async function edgesOf(site: Site): Promise<EdgeArrays> {
  const ids = await idsWithGhosts(site);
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

const either = (some: boolean, other: boolean) => some || other;

function ignore(): void {}
