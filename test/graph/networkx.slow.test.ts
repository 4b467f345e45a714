import { expect } from "bun:test";
import {
  bfs,
  connectedComponents,
  Graph,
  kCore,
  localClustering,
  pageRank,
  sssp,
  stronglyConnectedComponents,
  triangleCount,
} from "paragang/graph";
import { simulate } from "paragang/testing";
import { askPython, testWithPython } from "../linalg/peers";

const DAMPINGS = [0, 0.5, 0.85, 0.99];

/** Periodic, disconnected and lopsided graphs with weights of every size, and what NetworkX finds in them. */
const GRAPHS = `
import networkx as nx, numpy as np, random
random.seed(1)
cycle = lambda n: nx.cycle_graph(n, nx.DiGraph)
def with_tail(graph):
    graph.add_edge(len(graph), 0)
    return graph
graphs = {
    "cycles of coprime lengths": nx.disjoint_union_all([with_tail(cycle(n)) for n in (2, 3, 5, 7)]),
    "a path": nx.path_graph(60, nx.DiGraph), "a path backwards": nx.path_graph(60, nx.DiGraph).reverse(),
    "a star": nx.star_graph(40), "a bipartite graph": nx.complete_bipartite_graph(3, 20),
    "no edges": nx.empty_graph(9), "a barbell": nx.barbell_graph(8, 15), "a tree": nx.balanced_tree(2, 5, nx.DiGraph),
    "cliques of all sizes": nx.disjoint_union_all([nx.complete_graph(n) for n in range(1, 10)]),
    "a torus": nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 8, periodic=True)),
    "dust": nx.gnm_random_graph(150, 80, seed=1), "directed dust": nx.gnm_random_graph(100, 130, seed=2, directed=True),
    "hubs with loops": nx.DiGraph(nx.scale_free_graph(120, seed=3)),
}
answer = []
for name, graph in graphs.items():
    for edge in graph.edges: graph.edges[edge]["weight"] = random.choice([0, 1e-300, 1e-9, 1, 1e9, 1e300]) * random.random()
    ids = sorted(graph)
    simple = nx.Graph(graph)
    simple.remove_edges_from(list(nx.selfloop_edges(simple)))
    listed = lambda values: [values.get(v) for v in ids]
    least = lambda parts: listed({v: min(part) for part in parts for v in part})
    def ranks(damping):
        google = np.asarray(nx.google_matrix(graph, damping, nodelist=ids, weight=None))
        return np.linalg.solve(np.eye(len(ids)) - google.T + 1, np.ones(len(ids))).tolist()
    answer.append(dict(name=name, directed=graph.is_directed(), vertices=ids, edges=list(graph.edges.data("weight")), want=dict(
        hops=listed(nx.single_source_shortest_path_length(graph, 0)), distances=listed(nx.single_source_dijkstra_path_length(graph, 0)),
        weak=least(nx.connected_components(simple)), strong=least(nx.strongly_connected_components(graph.to_directed())),
        cores=listed(nx.core_number(simple)), triangles=sum(nx.triangles(simple).values()) // 3,
        clustering=None if graph.is_directed() else listed(nx.clustering(simple)), ranks=[ranks(damping) for damping in given])))`;

async function valuesOf(pending) {
  return [...(await (await pending).allGather()).values()].map((value) => (value === Infinity ? null : value));
}

testWithPython("networkx")("every algorithm agrees with NetworkX on awkward graphs", async () => {
  for (const { name, directed, vertices, edges, want } of askPython(GRAPHS, DAMPINGS)) {
    for (const [locations, k] of [
      [1, 1],
      [3, 1],
      [4, Infinity],
    ]) {
      const program = async (gang) => {
        const graph = await Graph.fromEdges(gang, gang.rank === 0 ? edges : [], { directed, vertices, weighted: true });
        const ranks = [];
        for (const damping of DAMPINGS) ranks.push(await valuesOf(pageRank(graph, { damping, tolerance: 1e-11 })));
        return {
          hops: await valuesOf(bfs(graph, 0, { k })),
          distances: await valuesOf(sssp(graph, 0, { k })),
          weak: await valuesOf(connectedComponents(graph, k === 1 ? {} : { k })),
          strong: await valuesOf(stronglyConnectedComponents(graph, { k })),
          cores: await valuesOf(kCore(graph, { k })),
          triangles: await triangleCount(graph),
          clustering: directed ? null : await valuesOf(localClustering(graph)),
          ranks,
        };
      };
      const near = (values) => values?.map((value) => expect.closeTo(value, 8)) ?? null;
      expect((await simulate(program, { locations, seed: 1 }))[0], `${name} on ${locations}`).toEqual({
        ...want,
        clustering: near(want.clustering),
        ranks: want.ranks.map(near),
      });
    }
  }
});
