/// <reference types="bun-types" />

export type { BandOptions } from "./band";
export { band } from "./band";
export { byFunction, type FunctionPartition, type PartitionUpdate } from "./by-function";
export { almostBlocked, balanced, segments } from "./contiguous";
export { blockCyclic, blocked, cyclic } from "./cyclic";
export { type Domain, range } from "./domain";
export { explicit } from "./explicit";
export type { BlockCyclicOptions } from "./grid";
export { blockCyclic2d, type GridPolicy, grid, gridShape, type Pair, type Partition2D, type Region } from "./grid";
export { blockedMapper, cyclicMapper, explicitMapper, type Mapper, mapParts } from "./mappers";
export type { NormalOptions } from "./normal";
export { normal } from "./normal";
export type { Containment, Extent, Partition, Partition1D } from "./partition";
export { domainOf } from "./runs";
