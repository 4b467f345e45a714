/// <reference types="bun-types" />
import "../../actors/launch/entry";

export type { TableOptions } from "../formats/table";
export type { ElementType } from "../kernels/elements";
export type { ArrayDistribution, MatrixDistribution } from "./core/distribution";
export { LateAccessError } from "./core/errors";
export type { OutOptions, RootOptions, TypeOptions } from "./core/typing";
export type { ArrayOptions } from "./darray";
export { DArray } from "./darray";
export type { FlatOptions, MatrixOptions, MatrixStencilOptions, ShapeOptions } from "./dmatrix";
export { DMatrix } from "./dmatrix";
export type { SampledOptions, TensorOptions } from "./dtensor";
export { DTensor } from "./dtensor";
export type { ReadOptions } from "./files/read";
export type { WriteOptions } from "./files/write";
export type { MapOptions } from "./map/dmap";
export { DMap } from "./map/dmap";
export type { KeyRange, MapDistribution } from "./map/homes";
export type { NestedOptions } from "./nested/dnested";
export { DNested } from "./nested/dnested";
export type { FoldOptions } from "./skeletons/fold";
export type { ReverseOptions, ScanOptions } from "./skeletons/scan";
export type { ShowOptions } from "./skeletons/show";
export { DSparseMatrix, type SparseMatrixOptions } from "./sparse/dsparse-matrix";
export type { SparseEntries } from "./sparse/sources";
export type {
  AnyStencilOptions,
  ArrayNeighbours,
  MatrixNeighbours,
  Padding,
  StencilOptions,
  StepOptions,
  TensorNeighbours,
} from "./stencil/options";
export type { TensorDistribution } from "./tensor/distribution";
export type { Accumulation } from "./two-operator/accumulate";
export type { EvaluationOptions, NestedOperators, Operators } from "./two-operator/operators";
export { DVector } from "./vector/dvector";
