/// <reference types="bun-types" />
import "../../actors/launch/entry";

export type { TableOptions } from "../formats/table";
export type { ElementType } from "../kernels/elements";
export type { ArrayDistribution, MatrixDistribution } from "./core/distribution";
export { LateAccessError } from "./core/errors";
export { DArray } from "./darray";
export { DMatrix } from "./dmatrix";
export { DTensor } from "./dtensor";
export { DMap } from "./map/dmap";
export type { KeyRange, MapDistribution } from "./map/homes";
export { DNested } from "./nested/dnested";
export { DSparseMatrix, type SparseMatrixOptions } from "./sparse/dsparse-matrix";
export type { SparseEntries } from "./sparse/sources";
export type { ArrayNeighbours, MatrixNeighbours, Padding, TensorNeighbours } from "./stencil/options";
export type { TensorDistribution } from "./tensor/distribution";
export type { Accumulation } from "./two-operator/accumulate";
export type { NestedOperators, Operators } from "./two-operator/operators";
export { DVector } from "./vector/dvector";
