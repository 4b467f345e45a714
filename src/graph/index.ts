/// <reference types="bun-types" />
import "../../actors/launch/entry";

export { bfs } from "./algorithms/bfs";
export { connectedComponents } from "./algorithms/connected-components";
export { kCore } from "./algorithms/k-core";
export { labelPropagation } from "./algorithms/label-propagation";
export { localClustering } from "./algorithms/local-clustering";
export { pageRank } from "./algorithms/page-rank";
export { sssp } from "./algorithms/sssp";
export { stronglyConnectedComponents } from "./algorithms/strong-components";
export { triangleCount } from "./algorithms/triangle-count";
export type { Edge, EdgeArrays } from "./build/from-edges";
export { type ExecuteSummary, execute, type Occupancy } from "./execute/execute";
export type { Operators, Ordering, Step } from "./execute/operators";
export { Graph, type ReadGraphOptions } from "./graph";
export type { VertexLabels, VertexNumbers } from "./properties/compute";
export type { EdgeProperty } from "./properties/edge-property";
export type { VertexProperty } from "./properties/vertex-property";
export type { VertexId } from "./storage/directory";
export type { GraphDistribution } from "./storage/placement";
export type { Direction } from "./storage/shard";
