import { compileLibrary, compilerSetting } from "../compile/library";
import { type Block, scaleBlock } from "./block";
import { factorByHalves } from "./cholesky";
import { BLOCK, DENSE_SOURCE } from "./compiled-source";
import { type DenseKernel, type Product, SUBTRACT_TRANSPOSED } from "./kernel";
import { multiplyVector } from "./matrix-vector";
import { type Substitute, solvesByHalves } from "./triangular";

const STRIDED = ["ptr", "i32", "i32"] as const;
const SYMBOLS = {
  multiply: { args: ["i32", "i32", "i32", "f64", ...STRIDED, ...STRIDED, "ptr", "i32", "i32", "ptr"] },
  substitute: { args: [...STRIDED, "i32", ...STRIDED, "i32", "i32", "i32", "i32", "ptr"] },
} as const;

const startOf = ({ data, offset }: Block) => data.subarray(offset);
const stepsOf = ({ stride }: Block, transposed = false): [down: number, across: number] =>
  transposed ? [1, stride] : [stride, 1];

function build(blas: DenseKernel | undefined): DenseKernel | undefined {
  const native = compileLibrary(DENSE_SOURCE, SYMBOLS, { fusedMultiplyAdd: true, quiet: true });
  if (native === undefined) return undefined;
  // Eight more, so that the C can align it.
  const scratch = new Float64Array(BLOCK.depth * (BLOCK.rows + BLOCK.cols) + 8);

  function addProduct(a: Block, b: Block, c: Block, { alpha, transposeA, transposeB }: Product, lower: boolean): void {
    const inner = transposeA ? a.rows : a.cols;
    if (c.rows === 0 || c.cols === 0 || inner === 0 || alpha === 0) return;
    const operands = [startOf(a), ...stepsOf(a, transposeA), startOf(b), ...stepsOf(b, transposeB)] as const;
    native!.multiply(c.rows, c.cols, inner, alpha, ...operands, startOf(c), c.stride, Number(lower), scratch);
  }

  function multiply(a: Block, b: Block, c: Block, product: Product): void {
    // A product with a vector is bound by memory, so any BLAS does it well.
    if (c.cols === 1 && blas !== undefined) {
      blas.multiply(a, b, c, product);
      return;
    }
    scaleBlock(c, product.beta);
    if (c.cols !== 1) addProduct(a, b, c, product, false);
    else if (product.alpha !== 0) multiplyVector(a, b, c, product);
  }

  const substitute: Substitute = (l, x, order, cols, unitDiagonal) => {
    if (order === 0 || cols === 0) return;
    const operands = [l.data, l.offset, l.down, l.across, x.data, x.offset, x.down, x.across] as const;
    native.substitute(...operands, order, cols, Number(unitDiagonal), scratch);
  };

  const kernel: DenseKernel = {
    name: "compiled",
    multiply,
    subtractGram: (a, c) => addProduct(a, a, c, SUBTRACT_TRANSPOSED, true),
    ...solvesByHalves(multiply, substitute),
    factorLower: blas?.factorLower ?? ((a) => factorByHalves(kernel, a)),
  };
  return kernel;
}

// Compiled code and scratch space that no call leaves anything in: simulated locations may share it.
const kernels = new Map<string, DenseKernel | undefined>();

/** The library's own matrix kernel, built for this processor; undefined if there is no C compiler. */
export function compiledKernel(blas?: DenseKernel): DenseKernel | undefined {
  return kernels.getOrInsertComputed(`${compilerSetting()} ${blas?.name}`, () => build(blas));
}
