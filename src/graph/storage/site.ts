import { CollectiveMismatchError } from "../../../actors/base/errors";
import type { Team } from "../../../actors/team/team";
import { columnLike, IntList, joinColumns } from "./columns";
import type { IdColumn } from "./directory";
import type { Shard } from "./shard";
import { unknownVertex, type VertexSet } from "./vertex-set";
import type { Workspace } from "./workspace";

/** A shard, with the team of the call that works on it. */
export interface Site extends Shard {
  readonly team: Team;
  readonly vertices: VertexSet;
  readonly workspace: Workspace;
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
