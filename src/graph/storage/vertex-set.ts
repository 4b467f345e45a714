import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Handle } from "../../../actors/gang/handle";
import { columnLike, IntList, positionIn } from "./columns";
import type { Directory, IdColumn, VertexId } from "./directory";
import type { Numbering } from "./numbering";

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
export async function findVertices(
  call: string,
  gang: Gang,
  vertices: VertexSet,
  ids: readonly unknown[],
): Promise<number[]> {
  const numbers = ids.map((id) => vertices.localNumber(id));
  const digest = Bun.hash.crc32(ids.map(String).join("\n"));
  const [least, greatest] = await gang.allReduce([digest, digest], (a, b) => [
    Math.min(a[0]!, b[0]!),
    Math.max(a[1]!, b[1]!),
  ]);
  if (least !== greatest) throw new ArgumentError(`${call}: every location must name the same vertices to start from`);
  const found = await gang.allReduce(Int32Array.from(numbers), Math.max);
  if (found.includes(-1)) throw unknownVertex(call, vertices.directory, ids[found.indexOf(-1)]);
  return numbers.filter((number) => number >= 0);
}

/** Collective. The id of each index, asking once for each distinct one: a label may be on most vertices. */
export async function idsOfLabels(gang: Gang, vertices: VertexSet, labels: Int32Array): Promise<IdColumn> {
  const { directory, sortedIds: ids } = vertices;
  const placement = vertices.placement.ascending;
  if (directory.base !== undefined) return directory.idsHere(labels);
  const remote = new IntList();
  const positions = new Map<number, number>();
  const sources = labels.map((label) => {
    if (placement.owner(label) === gang.rank) return placement.local(label);
    if (!positions.has(label)) {
      positions.set(label, remote.length);
      remote.push(label);
    }
    return ~positions.get(label)!;
  });
  const remoteIds = await directory.idsOf(gang, remote.view());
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
