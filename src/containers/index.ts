export type { ElementType } from "../kernels/elements";
export type { ArrayDistribution, MatrixDistribution } from "./core/distribution";
export { LateAccessError } from "./core/errors";
export { type ArrayOptions, DArray } from "./darray";
export { DMatrix, type MatrixOptions } from "./dmatrix";
export type { FoldOptions } from "./skeletons/fold";
