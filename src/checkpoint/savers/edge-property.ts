import { Graph } from "../../graph/graph";
import { subjectOf } from "../../graph/graph-members";
import { noSettings, operate } from "../../graph/operate";
import { EdgeProperty, EdgeValues, graphStateOf } from "../../graph/properties/edge-property";
import { columnLike } from "../../graph/storage/columns";
import type { VertexId } from "../../graph/storage/directory";
import { route } from "../../graph/storage/routing";
import type { Site } from "../../graph/storage/site";
import type { Elements } from "../../kernels/elements";
import type { Column } from "../files/manifest";
import { evenShare, readColumn } from "../files/read-column";
import { writeColumn } from "../files/write-column";
import { functionFor, type Saver } from "./saver";

type Property = EdgeProperty<VertexId, unknown>;

/** An edge is named by its source and its place in the source's row, which is the same on any number of locations. */
interface Fields {
  /** The index of the graph's part. */
  graph: number;
  sources: Column;
  places: Column;
  values: Column;
}

const subjectAt = (containers: readonly object[], index: number) =>
  subjectOf("checkpoints", containers[index] as Graph);

const indexOfGraph = (property: Property, containers: readonly object[]) =>
  containers.findIndex(
    (other, k) => other instanceof Graph && subjectAt(containers, k).state() === graphStateOf(property),
  );

function nameEdges({ count, indices, outgoing: { offsets, targets } }: Site) {
  const [sources, places] = [new Int32Array(targets.length), new Int32Array(targets.length)];
  for (let vertex = 0; vertex < count; vertex++) {
    for (let edge = offsets[vertex]!; edge < offsets[vertex + 1]!; edge++) {
      sources[edge] = indices[vertex]!;
      places[edge] = edge - offsets[vertex]!;
    }
  }
  return { sources, places };
}

export const edgeProperty: Saver<Property, Fields> = {
  holds: (value) => value instanceof EdgeProperty,

  objection: (property, containers) =>
    indexOfGraph(property, containers) < 0 ? "an edge property needs its graph in the same state" : undefined,

  save(property, to) {
    const graph = indexOfGraph(property, to.containers);
    return operate("checkpoints.save (an edge property)", subjectAt(to.containers, graph), noSettings, async (site) => {
      const { sources, places } = nameEdges(site);
      return {
        graph,
        sources: await writeColumn(site.team, to, "sources", sources),
        places: await writeColumn(site.team, to, "places", places),
        values: await writeColumn(site.team, to, "values", property.local as Elements<unknown>),
      };
    });
  },

  async restore(part, from) {
    const { gang, folder } = from;
    const subject = subjectAt(from.containers, part.graph);
    const state = subject.state();
    const served = new EdgeValues(functionFor(part, from, "initial"));
    const property: Property = new EdgeProperty(gang, state, served);
    await operate(
      "checkpoints.restore (an edge property)",
      subject,
      noSettings,
      async ({ team, placement, outgoing }) => {
        const share = evenShare(part.values, team);
        const read = <Items>(column: Column) => readColumn<Items>(folder, column, share);
        const own = read<Int32Array>(part.sources);
        const owners = own.map((index) => placement.owner(index));
        const columns = [own, read<Int32Array>(part.places), read<unknown[]>(part.values)] as const;
        const [sources, places, arrived] = await route(team, owners, ...columns);
        const values = columnLike(arrived, outgoing.targets.length);
        for (let k = 0; k < sources.length; k++) {
          values[outgoing.offsets[placement.local(sources[k]!)]! + places[k]!] = arrived[k];
        }
        Object.assign(served, { vertices: state.vertices, shard: state.shard, values });
        state.followers.add(served);
      },
    );
    return property;
  },
};
