/// <reference types="bun-types" />
import "../../actors/launch/entry";

export type { AddOptions, TransposeOptions } from "./add";
export { add, subtract, transpose } from "./add";
export type { CholeskyOptions } from "./cholesky";
export { cholesky } from "./cholesky";
export { ConvergenceError, NotPositiveDefiniteError, SingularMatrixError } from "./errors";
export {
  type ConjugateGradientOptions,
  type ConjugateGradientResult,
  conjugateGradients,
  type GmresOptions,
  gmres,
} from "./iterative/solvers";
export type { LinearOperator } from "./iterative/systems";
export { type LogDeterminant, type LuFactors, logDeterminant, lu, solve, solveLu } from "./lu";
export type { MultiplyOptions } from "./multiply";
export { multiply } from "./multiply";
export type { NormOptions } from "./norm";
export { dot, norm } from "./norm";
export { descriptor, resize, toVector } from "./shape";
export type { TriangleOptions, TriangularOptions } from "./triangular";
export { solveCholesky, solveTriangular } from "./triangular";
export { solveTridiagonal } from "./tridiagonal";
