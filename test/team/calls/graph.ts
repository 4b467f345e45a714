import { Dataset } from "paragang/dataflow";
import {
  bfs,
  connectedComponents,
  execute,
  Graph,
  kCore,
  labelPropagation,
  localClustering,
  pageRank,
  sssp,
  stronglyConnectedComponents,
  triangleCount,
} from "paragang/graph";
import { folder } from "../files";

const edgeFile = folder.file("edges.txt", "1 2\n2 3\n3 1\n");

/** A ring over each pair of ranks, so that neither the diameter nor a rank's peers grow with their number. */
function ownEdges({ rank }, name = (vertex) => vertex) {
  const first = 8 * (rank >> 1);
  return [0, 1, 2, 3].map((k) => 4 * (rank % 2) + k).map((k) => [name(first + k), name(first + ((k + 1) % 8)), 1 + k]);
}

const rings = (gang) => Graph.fromEdges(gang, ownEdges(gang), { distribution: "balanced" });

const onRings = (call) => async (gang, trip) => {
  const graph = await rings(gang);
  return () => call(graph, trip);
};

const onProperty = (call) => async (gang) => {
  const property = (await rings(gang)).vertexProperty((id) => id);
  return () => call(property);
};

/** Spreads the least id. `tripping` names the callback that may throw. */
const spreadWith = (tripping, k) =>
  onRings((graph, trip) => {
    const labels = Float64Array.from(graph.localIds);
    const watched = (name, callback) => (a, b) => {
      if (name === tripping) trip();
      return callback(a, b);
    };
    const operators = {
      vertex: watched("vertex", (vertex) => labels[vertex]),
      neighbour: watched("neighbour", (vertex, label) => {
        const isLower = label < labels[vertex];
        if (isLower) labels[vertex] = label;
        return isLower;
      }),
      edge: watched("edge", (label) => label),
    };
    return execute(graph, operators, { k, until: watched("until", () => false) });
  });

export default {
  "Graph.read": (gang) => () => Graph.read(gang, edgeFile),
  "Graph.fromEdges": (gang, trip) => () => {
    const edges = ownEdges(gang, (vertex) => `v${String(vertex).padStart(5, "0")}`).values();
    return Graph.fromEdges(
      gang,
      edges.map((edge) => {
        trip();
        return edge;
      }),
    );
  },
  "Graph.fromEdges of a Dataset": (gang, trip) => () =>
    Graph.fromEdges(
      gang,
      Dataset.fromLocal(gang, ownEdges(gang)).map((edge) => {
        trip();
        return edge;
      }),
    ),
  "Graph.empty": (gang, trip) => () =>
    Graph.empty(gang, 4 * gang.size, {
      distribution() {
        trip();
        return "cyclic";
      },
    }),
  "Graph.grid": (gang) => () => Graph.grid(gang, 2, 2),
  "Graph.kronecker": (gang) => () => Graph.kronecker(gang, 2),
  "Graph.random": (gang) => () => Graph.random(gang, 4, 6),
  localEdges: onRings((graph) => graph.localEdges()),
  edgeProperty: onRings((graph, trip) => graph.edgeProperty(trip)),
  async flush(gang, trip) {
    const graph = await Graph.fromEdges(gang, ownEdges(gang), { distribution: "balanced", multiEdges: true });
    const property = await graph.edgeProperty(trip);
    return async () => {
      graph.addEdge(4 * gang.rank, 4 * gang.rank + 2, 1);
      await graph.flush();
      return property;
    };
  },
  "VertexProperty.allGather": onProperty((property) => property.allGather()),
  "VertexProperty.gather": onProperty((property) => property.gather()),
  "VertexProperty.write": onProperty((property) => property.write(folder.file("values.csv"))),
  bfs: onRings((graph) => bfs(graph, 0)),
  sssp: onRings((graph) => sssp(graph, 0)),
  pageRank: onRings((graph) => pageRank(graph, { iterations: 2 })),
  connectedComponents: onRings((graph) => connectedComponents(graph)),
  stronglyConnectedComponents: onRings((graph) => stronglyConnectedComponents(graph, { k: Infinity })),
  labelPropagation: onRings((graph) => labelPropagation(graph, { iterations: 2 })),
  localClustering: onRings((graph) => localClustering(graph)),
  kCore: onRings((graph) => kCore(graph)),
  triangleCount: onRings((graph) => triangleCount(graph)),
  "execute's vertex operator": spreadWith("vertex", 1),
  "execute's neighbour operator": spreadWith("neighbour", 1),
  "execute's edge operator, with no bound on the levels": spreadWith("edge", Infinity),
  "execute's until": spreadWith("until", 4),
};
