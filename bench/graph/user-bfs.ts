import { execute } from "paragang/graph";

/** Breadth-first search as a user would write it. */
export async function userBfs(graph, source, { k = 1, combine = undefined } = {}) {
  const depths = graph.vertexProperty((id) => (id === source ? 0 : -1), { type: Int32Array });
  const depth = depths.local;
  const operators = {
    vertex: (vertex) => depth[vertex] + 1,
    neighbour(vertex, offer) {
      if (depth[vertex] >= 0 && depth[vertex] <= offer) return false;
      depth[vertex] = offer;
      return true;
    },
    combine,
  };
  const { supersteps } = await execute(graph, operators, { start: [source], k });
  return { local: depth, supersteps };
}
