import type { Team } from "../../../actors/team/team";
import { IntList, sequence } from "../storage/columns";
import type { IdColumn, VertexId } from "../storage/directory";
import { checkArrayFits } from "../storage/limits";
import { route } from "../storage/routing";
import type { Adjacency, Direction, Shard } from "../storage/shard";
import type { VertexSet } from "../storage/vertex-set";
import { localise } from "./localise";

export const ADD = 0;
export const REMOVE_ONE = 1;
export const REMOVE_ALL = 2;

/** The changes that one location has asked for since the last flush, in order. */
export class EditLog {
  /** Source and target by turns. */
  readonly ends: VertexId[] = [];
  readonly kinds: number[] = [];
  readonly weights: number[] = [];

  push(kind: number, source: VertexId, target: VertexId, weight: number): void {
    this.ends.push(source, target);
    this.kinds.push(kind);
    this.weights.push(weight);
  }

  /** Appends the edits of a later log. */
  followedBy({ ends, kinds, weights }: EditLog): this {
    for (const [i, kind] of kinds.entries()) this.push(kind, ends[2 * i]!, ends[2 * i + 1]!, weights[i]!);
    return this;
  }
}

/** Edits to the rows of this location, by sender and then in the sender's order. */
interface RowEdits {
  rows: Int32Array;
  targets: Int32Array;
  kinds: Int32Array;
  weights: Float64Array;
}

export interface Edited {
  shard: Shard;
  /** For each outgoing edge, its number before the edits, or -1 if it is new. */
  origins: Int32Array;
  /** An id in this location's log that names no vertex. Edits with one are left out. */
  unknown: VertexId | undefined;
}

/** Collective. Takes time in proportion to the whole shard, however few the edits. */
export async function applyEdits(
  team: Team,
  vertices: VertexSet,
  shard: Shard,
  log: EditLog,
  multiEdges: boolean,
): Promise<Edited> {
  const { directory, placement } = vertices;
  const ids = (directory.hasStringIds ? log.ends : Float64Array.from(log.ends as number[])) as IdColumn;
  const ends = await directory.indicesOf(team, ids);

  const edit = async (adjacency: Adjacency, direction: Direction) => {
    // Position i stands for edit i >> 1 as seen from ends[i].
    const positions = sequence(ends.length).filter((i) => {
      if (ends[i]! < 0 || ends[i ^ 1]! < 0) return false;
      return i % 2 === 0 ? direction !== "in" : direction === "in" || (direction === "both" && ends[i] !== ends[i - 1]);
    });
    const owners = positions.map((i) => placement.owner(ends[i]!));
    const [rows, targets, kinds, weights] = await route(
      team,
      owners,
      positions.map((i) => ends[i]!),
      positions.map((i) => ends[i ^ 1]!),
      positions.map((i) => log.kinds[i >> 1]!),
      Float64Array.from(positions, (i) => log.weights[i >> 1]!),
    );
    checkArrayFits(adjacency.targets.length + rows.length, adjacency.weights ? 8 : 4, "edges");
    const edits = { rows: rows.map((index) => placement.local(index)), targets, kinds, weights };
    return merge(adjacency, shard.indices, edits, multiEdges);
  };

  const directed = shard.incoming !== shard.outgoing;
  const [outgoing, origins] = await edit(shard.outgoing, directed ? "out" : "both");
  const incoming = directed ? (await edit(shard.incoming, "in"))[0] : outgoing;
  return { shard: await localise(team, placement, outgoing, incoming), origins, unknown: log.ends[ends.indexOf(-1)] };
}

interface ParallelEdge {
  weight: number;
  origin: number;
}

/** New rows of indices, and the origin of each edge. */
function merge(old: Adjacency, indices: Int32Array, edits: RowEdits, multiEdges: boolean): [Adjacency, Int32Array] {
  const { rows, targets: editTargets } = edits;
  const order = sequence(rows.length).sort((a, b) => rows[a]! - rows[b]! || editTargets[a]! - editTargets[b]! || a - b);
  const offsets = new Int32Array(old.offsets.length);
  const targets = new Int32Array(old.targets.length + rows.length);
  const weights = old.weights && new Float64Array(targets.length);
  const origins = new IntList();
  const weightOf = (edge: number) => old.weights?.[edge] ?? 1;
  const emit = (target: number, weight: number, origin: number) => {
    targets[origins.length] = target;
    if (weights !== undefined) weights[origins.length] = weight;
    origins.push(origin);
  };

  let next = 0;
  for (let vertex = 0; vertex + 1 < offsets.length; vertex++) {
    let edge = old.offsets[vertex]!;
    const end = old.offsets[vertex + 1]!;
    const keepBelow = (limit: number) => {
      for (; edge < end && indices[old.targets[edge]!]! < limit; edge++)
        emit(indices[old.targets[edge]!]!, weightOf(edge), edge);
    };
    while (next < order.length && rows[order[next]!] === vertex) {
      const target = editTargets[order[next]!]!;
      keepBelow(target);
      const parallel: ParallelEdge[] = [];
      for (; edge < end && indices[old.targets[edge]!] === target; edge++)
        parallel.push({ weight: weightOf(edge), origin: edge });
      for (; next < order.length && rows[order[next]!] === vertex && editTargets[order[next]!] === target; next++) {
        applyOne(parallel, edits.kinds[order[next]!]!, edits.weights[order[next]!]!, multiEdges);
      }
      for (const { weight, origin } of parallel.sort((a, b) => a.weight - b.weight)) emit(target, weight, origin);
    }
    keepBelow(Number.POSITIVE_INFINITY);
    offsets[vertex + 1] = origins.length;
  }
  return [
    { offsets, targets: targets.slice(0, origins.length), weights: weights?.slice(0, origins.length) },
    origins.view(),
  ];
}

function applyOne(parallel: ParallelEdge[], kind: number, weight: number, multiEdges: boolean): void {
  if (kind === REMOVE_ALL) parallel.length = 0;
  else if (kind === REMOVE_ONE) {
    const position = parallel.findLastIndex((edge) => edge.weight === weight);
    if (position >= 0) parallel.splice(position, 1);
  } else if (multiEdges || parallel.length === 0) parallel.push({ weight, origin: -1 });
  else parallel[0]!.weight = Math.min(parallel[0]!.weight, weight);
}
