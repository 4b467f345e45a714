import type { Gang } from "../../../actors/gang/gang";
import { type Column, columnLike } from "../storage/columns";
import type { IdColumn } from "../storage/directory";
import { route } from "../storage/exchange";
import type { VertexSet } from "../storage/vertex-set";

/** Some vertices and their values. In rank order, the runs of a gang are all vertices by ascending id. */
export interface Run {
  readonly ids: IdColumn;
  readonly values: Column<unknown>;
}

/** Collective. Sends nothing under the default distribution. */
export async function inIdOrder(gang: Gang, vertices: VertexSet, local: Column<unknown>): Promise<Run> {
  const [placement, ids, values] = [
    vertices.placement.ascending,
    vertices.sortedIds,
    vertices.placement.byIndex(local),
  ];
  if (placement.ordered) return { ids, values };
  const share = Math.ceil(placement.total / gang.size);
  const owned = placement.ownedIndices();
  const owners = owned.map((index) => Math.floor(index / share));
  const indices = await route(gang, owned, owners);
  const arrange = async <C extends Column<unknown>>(column: C) => {
    const arrived = await route(gang, column, owners);
    const arranged = columnLike(arrived, arrived.length);
    for (let i = 0; i < arrived.length; i++) arranged[indices[i]! % share] = arrived[i];
    return arranged;
  };
  return { ids: await arrange(ids), values: await arrange(values) };
}
