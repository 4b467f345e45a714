import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Handle } from "../../../actors/gang/handle";
import { positionIn } from "../../kernels/search";
import type { Directory, IdColumn, VertexId } from "./directory";
import type { Numbering } from "./numbering";

/** A graph's vertices, which never change. Vertex properties keep them after the graph is gone. */
export class VertexSet {
  readonly directory: Directory;
  readonly placement: Numbering;
  /** The ids of the owned vertices, ascending. */
  readonly sortedIds: IdColumn;
  private idsByNumber: IdColumn | undefined;

  constructor(directory: Directory, placement: Numbering, sortedIds: IdColumn) {
    this.directory = directory;
    this.placement = placement;
    this.sortedIds = sortedIds;
  }

  /** The same ids by local number. They are made at first use, as many programs never ask. */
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
