import type { Block } from "./block";

export type Triangle = "lower" | "upper";

export interface Product {
  readonly alpha: number;
  readonly beta: number;
  readonly transposeA?: boolean;
  readonly transposeB?: boolean;
}

export interface TriangularShape {
  readonly triangle: Triangle;
  /** The diagonal counts as ones, and is not read. */
  readonly unitDiagonal?: boolean;
}

/** The local operations that every dense algorithm is built from. Blocks may be empty. Outputs overlap no input. */
export interface DenseKernel {
  readonly name: "blas" | "compiled" | "wasm";
  /** C = alpha op(A) op(B) + beta C. */
  multiply(a: Block, b: Block, c: Block, product: Product): void;
  /** C -= A Aᵀ on and below the diagonal. What lies above it may be overwritten. */
  subtractGram(a: Block, c: Block): void;
  /** B = T⁻¹ B. */
  solveLeft(t: Block, b: Block, shape: TriangularShape): void;
  /** B = B L⁻ᵀ for a lower triangle L. */
  solveRightTransposed(l: Block, b: Block): void;
  /** As `factorCholesky`, but what lies above the diagonal may hold anything afterwards. */
  factorLower(a: Block): number;
}

/** C -= A B. */
export const SUBTRACT: Product = { alpha: -1, beta: 1 };
/** C -= A Bᵀ. */
export const SUBTRACT_TRANSPOSED: Product = { alpha: -1, beta: 1, transposeB: true };
