import { show } from "../../../actors/base/checks";
import { ArgumentError, CollectiveMismatchError } from "../../../actors/base/errors";
import type { Handle } from "../../../actors/gang/handle";
import { columnLike, IntList, joinColumns, positionIn } from "./columns";
import type { Directory, IdColumn, VertexId } from "./directory";
import type { Numbering } from "./numbering";
import type { Site } from "./shard";

/** A graph's vertices, which never change. Vertex properties keep them after the graph is gone. */
export class VertexSet {
  readonly directory: Directory;
  readonly placement: Numbering;
  /** Of the owned vertices. */
  readonly sortedIds: IdColumn;
  private idsByNumber: IdColumn | undefined;

  constructor(directory: Directory, placement: Numbering, sortedIds: IdColumn) {
    this.directory = directory;
    this.placement = placement;
    this.sortedIds = sortedIds;
  }

  /** Of the owned vertices, by local number. Many programs never ask. */
  get ids(): IdColumn {
    this.idsByNumber ??= this.placement.byLocalNumber(this.sortedIds);
    return this.idsByNumber;
  }

  /** -1 unless this location owns the vertex. */
  localNumber(id: unknown): number {
    const position = this.directory.admits(id) ? positionIn<VertexId>(this.sortedIds, id) : -1;
    return position < 0 ? -1 : this.placement.atPosition(position);
  }
}

export function unknownVertex(call: string, directory: Directory, id: unknown): ArgumentError {
  const hint = directory.admits(id) ? "" : `; its ids are ${directory.hasStringIds ? "strings" : "integers"}`;
  return new ArgumentError(`${call}: the graph has no vertex ${show(id)}${hint}`);
}

/** Collective. The local numbers of those among `ids` that are owned here. All locations pass the same ids. */
export async function findVertices({ team, vertices }: Site, ids: readonly unknown[]): Promise<number[]> {
  const numbers = ids.map((id) => vertices.localNumber(id));
  team.alike(
    Bun.hash.crc32(ids.map((id) => `${typeof id} ${String(id)}`).join("\n")),
    (some, other) =>
      new CollectiveMismatchError(
        `${team.call}: every location must name the same vertices to start from, but ranks ${some.rank} and ${other.rank} differ`,
      ),
  );
  const found = await team.agree(Int32Array.from(numbers), (some, other) =>
    some.map((number, k) => Math.max(number, other[k]!)),
  );
  if (found.includes(-1)) throw unknownVertex(team.call, vertices.directory, ids[found.indexOf(-1)]);
  return numbers.filter((number) => number >= 0);
}

/** Collective. The id of every local number, ghosts included. */
export async function idsWithGhosts({ team, vertices, indices, count }: Site): Promise<IdColumn> {
  return joinColumns([vertices.ids, await vertices.directory.idsOf(team, indices.subarray(count))]);
}

/** Collective. The id of each index, asking once for each distinct one: a label may be on most vertices. */
export async function idsOfLabels({ team, vertices }: Site, labels: Int32Array): Promise<IdColumn> {
  const { directory, sortedIds: ids } = vertices;
  const placement = vertices.placement.ascending;
  if (directory.base !== undefined) return directory.idsHere(labels);
  const remote = new IntList();
  const positions = new Map<number, number>();
  const sources = labels.map((label) => {
    if (placement.owner(label) === team.rank) return placement.local(label);
    if (!positions.has(label)) {
      positions.set(label, remote.length);
      remote.push(label);
    }
    return ~positions.get(label)!;
  });
  const remoteIds = await directory.idsOf(team, remote.view());
  const named = columnLike(ids, labels.length);
  for (let i = 0; i < labels.length; i++) named[i] = sources[i]! < 0 ? remoteIds[~sources[i]!]! : ids[sources[i]!]!;
  return named;
}

/** The part of a registered object that answers one-sided questions about ids. */
export class VertexServer {
  /** Set by the collective call that made the object, before that call ends on any location. */
  vertices!: VertexSet;

  indexOf(id: VertexId): number {
    return this.vertices.directory.indexHere(id);
  }

  idsOf(indices: Int32Array): IdColumn {
    return this.vertices.directory.idsHere(indices);
  }
}

/** One-sided. -1 for an unknown id. */
export async function lookUp(handle: Handle<VertexServer>, id: unknown): Promise<number> {
  const { directory } = handle.local.vertices;
  if (!directory.admits(id)) return -1;
  return directory.base === undefined ? handle.at(directory.keeperOfId(id)).indexOf(id) : directory.indexHere(id);
}

/** One-sided. Rejects for an unknown id. */
export async function locate(
  call: string,
  handle: Handle<VertexServer>,
  id: unknown,
): Promise<{ index: number; owner: number }> {
  const { directory, placement } = handle.local.vertices;
  const index = await lookUp(handle, id);
  if (index < 0) throw unknownVertex(call, directory, id);
  return { index, owner: placement.owner(index) };
}

/** One-sided. The ids of ascending indices. */
export async function nameAll(handle: Handle<VertexServer>, indices: Int32Array): Promise<VertexId[]> {
  const { directory } = handle.local.vertices;
  if (directory.base !== undefined) return [...directory.idsHere(indices)];
  const byKeeper = Map.groupBy(indices, (index) => directory.keeperOfIndex(index));
  const parts = await Promise.all([...byKeeper].map(([keeper, run]) => handle.at(keeper).idsOf(Int32Array.from(run))));
  return parts.flatMap((part): VertexId[] => [...part]);
}
