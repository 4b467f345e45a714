import type { Team } from "../../../actors/team/team";
import { together } from "../../../actors/team/team";
import { Graph } from "../../graph/graph";
import { subjectOf } from "../../graph/graph-members";
import { VertexProperty, VertexValues, verticesOf, withRun } from "../../graph/properties/vertex-property";
import { columnLike, sequence } from "../../graph/storage/columns";
import { Directory, type IdColumn, type VertexId } from "../../graph/storage/directory";
import { Numbering } from "../../graph/storage/numbering";
import { placementOf } from "../../graph/storage/placement";
import { route } from "../../graph/storage/routing";
import { VertexSet } from "../../graph/storage/vertex-set";
import type { Elements } from "../../kernels/elements";
import type { Column } from "../files/manifest";
import { evenShare, readColumn } from "../files/read-column";
import { writeColumn } from "../files/write-column";
import type { Saver } from "./saver";

interface Fields {
  /** The ids in ascending order, or the index of a part that has the same vertices. */
  ids: Column | number;
  values: Column;
}

function verticesIn(container: object): VertexSet | undefined {
  if (container instanceof Graph) return subjectOf("checkpoints.save", container).state().vertices;
  return container instanceof VertexProperty ? verticesOf(container) : undefined;
}

/** Collective. For a property that was saved without its graph. */
async function readVertices(team: Team, folder: string, column: Column): Promise<VertexSet> {
  const ids = readColumn<IdColumn>(folder, column, evenShare(column, team));
  const placement = new Numbering(placementOf(team, column.length, "balanced")!, undefined);
  return new VertexSet(await Directory.ofRuns(team, ids), placement, ids);
}

/** The values in the order of the ids. Properties of one graph come back with the same local numbers as that graph. */
export const vertexProperty: Saver<VertexProperty<VertexId, unknown>, Fields> = {
  holds: (value) => value instanceof VertexProperty,

  save: (property, to) =>
    withRun(property, "checkpoints.save", async (team, { ids, values }) => {
      const kin = to.containers.filter((other) => verticesIn(other) === verticesOf(property));
      const keeper = kin.find((other) => other instanceof Graph) ?? kin[0]!;
      return {
        ids: keeper === property ? await writeColumn(team, to, "ids", ids) : to.containers.indexOf(keeper),
        values: await writeColumn(team, to, "values", values as Elements<unknown>),
      };
    }),

  async restore({ ids, values }, { gang, folder, containers }) {
    const served = await together(gang, "checkpoints.restore (a vertex property)", async (team) => {
      const vertices = typeof ids === "number" ? verticesIn(containers[ids]!)! : await readVertices(team, folder, ids);
      const { placement } = vertices;
      const share = evenShare(values, team);
      const indices = sequence(share.size).map((position) => share.start + position);
      const owners = indices.map((index) => placement.owner(index));
      const [owned, arrived] = await route(team, owners, indices, readColumn(folder, values, share));
      const local = columnLike(arrived, placement.count);
      for (let k = 0; k < owned.length; k++) local[placement.local(owned[k]!)] = arrived[k];
      return Object.assign(new VertexValues(), { vertices, values: local });
    });
    return new VertexProperty(gang, served);
  },
};
