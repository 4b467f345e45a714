import type { Team } from "../../../actors/team/team";
import { type Column, columnLike } from "../storage/columns";
import type { IdColumn } from "../storage/directory";
import { route } from "../storage/routing";
import type { VertexSet } from "../storage/vertex-set";

/** Some vertices and their values. In rank order, the runs of a gang are all vertices by ascending id. */
export interface Run {
  readonly ids: IdColumn;
  readonly values: Column<unknown>;
}

/** Collective. Sends nothing under the default distribution. */
export async function inIdOrder(team: Team, vertices: VertexSet, local: Column<unknown>): Promise<Run> {
  const [placement, ids, values] = [
    vertices.placement.ascending,
    vertices.sortedIds,
    vertices.placement.byIndex(local),
  ];
  if (placement.ordered) return { ids, values };
  const share = Math.ceil(placement.total / team.size);
  const owned = placement.ownedIndices();
  const owners = owned.map((index) => Math.floor(index / share));
  const [indices, arrivedIds, arrivedValues] = await route(team, owners, owned, ids, values);
  const arrange = <C extends Column<unknown>>(arrived: C) => {
    const arranged = columnLike(arrived, arrived.length);
    for (let i = 0; i < arrived.length; i++) arranged[indices[i]! % share] = arrived[i];
    return arranged;
  };
  return { ids: arrange(arrivedIds), values: arrange(arrivedValues) };
}
