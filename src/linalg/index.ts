export { type AddOptions, add, subtract, type TransposeOptions, transpose } from "./add";
export { type CholeskyOptions, cholesky } from "./cholesky";
export {
  type ConjugateGradientOptions,
  type ConjugateGradientResult,
  conjugateGradients,
  type LinearOperator,
} from "./conjugate-gradients";
export { ConvergenceError, NotPositiveDefiniteError, SingularMatrixError } from "./errors";
export { type LogDeterminant, type LuFactors, logDeterminant, lu, solve, solveLu } from "./lu";
export { type MultiplyOptions, multiply } from "./multiply";
export { dot, type NormOptions, norm } from "./norm";
export { descriptor, resize, toVector } from "./shape";
export { solveCholesky, solveTriangular, type TriangleOptions, type TriangularOptions } from "./triangular";
export { solveTridiagonal } from "./tridiagonal";
