import { CString, dlopen } from "bun:ffi";
import { cText } from "../../../actors/base/bytes";
import { type Block, scaleBlock } from "./block";
import { factorByHalves } from "./cholesky";
import type { DenseKernel } from "./kernel";
import { halvingRightSolve } from "./triangular";

// The enumerations of cblas.h.
const ROW_MAJOR = 101;
const PLAIN = 111;
const TRANSPOSED = 112;
const UPPER = 121;
const LOWER = 122;
const NON_UNIT = 131;
const UNIT = 132;
const LEFT = 141;
const RIGHT = 142;

/** OpenBLAS's triangular solve ran at 22 GFLOP/s and its product at 37, so larger triangles are halved. */
const LARGEST_SOLVE = 64;

const MATRIX = ["ptr", "i32"] as const;
const SYMBOLS = {
  cblas_dgemm: { args: ["i32", "i32", "i32", "i32", "i32", "i32", "f64", ...MATRIX, ...MATRIX, "f64", ...MATRIX] },
  cblas_dgemv: { args: ["i32", "i32", "i32", "i32", "f64", ...MATRIX, ...MATRIX, "f64", ...MATRIX] },
  cblas_dsyrk: { args: ["i32", "i32", "i32", "i32", "i32", "f64", ...MATRIX, "f64", ...MATRIX] },
  cblas_dtrsm: { args: ["i32", "i32", "i32", "i32", "i32", "i32", "i32", "f64", ...MATRIX, ...MATRIX] },
  openblas_set_num_threads: { args: ["i32"] },
  openblas_get_config: { args: [], returns: "ptr" },
} as const;

export interface Blas {
  readonly library: string;
  /** OpenBLAS's own account of its version and of the processor it tuned for. */
  readonly description: string;
  readonly kernel: DenseKernel;
}

/**
 * OpenBLAS starts a thread per core as it loads, before it can be told not to, and with a location per core that
 * is cores² threads. It reads the C library's environment, which writes to `process.env` do not reach.
 */
function withOneThread<T>(load: () => T): T {
  const libc = openEnvironment();
  if (libc === undefined) return load();
  const name = cText("OPENBLAS_NUM_THREADS");
  const found = libc.getenv(name);
  const previous = found ? cText(String(new CString(found))) : undefined;
  libc.setenv(name, cText("1"), 1);
  try {
    return load();
  } finally {
    if (previous === undefined) libc.unsetenv(name);
    else libc.setenv(name, previous, 1);
  }
}

function openEnvironment() {
  try {
    return dlopen(process.platform === "darwin" ? "libSystem.B.dylib" : "libc.so.6", {
      getenv: { args: ["ptr"], returns: "ptr" },
      setenv: { args: ["ptr", "ptr", "i32"] },
      unsetenv: { args: ["ptr"] },
    }).symbols;
  } catch {
    return undefined;
  }
}

/** A view, not an address: the engine may move a small array's storage between calls. */
const start = (block: Block) => block.data.subarray(block.offset);
const isEmpty = (block: Block) => block.rows === 0 || block.cols === 0;

/** LAPACK's Cholesky factorisation, which some builds of OpenBLAS leave out. */
function openFactorisation(library: string): DenseKernel["factorLower"] | undefined {
  const args = ["ptr", "ptr", "ptr", "ptr", "ptr", "u64"] as const;
  try {
    const potrf = dlopen(library, { dpotrf_: { args } }).symbols.dpotrf_;
    return (a) => {
      if (isEmpty(a)) return -1;
      const info = new Int32Array(1);
      // Fortran reads by columns, so its upper triangle is our lower one.
      potrf(cText("U"), Int32Array.of(a.rows), start(a), Int32Array.of(a.stride), info, 1);
      const done = info[0] === 0 ? a.rows : info[0]! - 1;
      // OpenBLAS lets a pivot that is NaN pass.
      for (let k = 0; k < done; k++) if (!Number.isFinite(a.data[a.offset + k * (a.stride + 1)])) return k;
      return info[0]! - 1;
    };
  } catch {
    return undefined;
  }
}

/** Loads an OpenBLAS and limits it to one thread. Throws the loader's error if `library` is none. */
export function openBlas(library: string): Blas {
  const blas = withOneThread(() => dlopen(library, SYMBOLS).symbols);
  const description = String(new CString(blas.openblas_get_config()!)).replace(/\s+/g, " ");
  if (description.includes("USE64BITINT")) throw new Error("it is built for 64-bit indices");
  blas.openblas_set_num_threads(1);
  const { cblas_dgemm: gemm, cblas_dgemv: gemv, cblas_dsyrk: syrk, cblas_dtrsm: trsm } = blas;

  const kernel: DenseKernel = {
    name: "blas",
    factorLower: openFactorisation(library) ?? ((a) => factorByHalves(kernel, a)),
    multiply(a, b, c, { alpha, beta, transposeA, transposeB }) {
      if (isEmpty(c)) return;
      if (isEmpty(a)) return scaleBlock(c, beta);
      const opA = transposeA ? TRANSPOSED : PLAIN;
      if (c.cols === 1) {
        const step = transposeB ? 1 : b.stride;
        gemv(ROW_MAJOR, opA, a.rows, a.cols, alpha, start(a), a.stride, start(b), step, beta, start(c), c.stride);
        return;
      }
      const opB = transposeB ? TRANSPOSED : PLAIN;
      const [m, n, k] = [c.rows, c.cols, transposeA ? a.rows : a.cols];
      gemm(ROW_MAJOR, opA, opB, m, n, k, alpha, start(a), a.stride, start(b), b.stride, beta, start(c), c.stride);
    },
    subtractGram(a, c) {
      if (!isEmpty(a)) syrk(ROW_MAJOR, LOWER, PLAIN, a.rows, a.cols, -1, start(a), a.stride, 1, start(c), c.stride);
    },
    solveLeft(t, b, { triangle, unitDiagonal }) {
      if (isEmpty(b)) return;
      const half = triangle === "lower" ? LOWER : UPPER;
      const diagonal = unitDiagonal ? UNIT : NON_UNIT;
      trsm(ROW_MAJOR, LEFT, half, PLAIN, diagonal, b.rows, b.cols, 1, start(t), t.stride, start(b), b.stride);
    },
    solveRightTransposed: halvingRightSolve(
      (...operands) => kernel.multiply(...operands),
      LARGEST_SOLVE,
      (l, b) => {
        if (isEmpty(b)) return;
        trsm(ROW_MAJOR, RIGHT, LOWER, TRANSPOSED, NON_UNIT, b.rows, b.cols, 1, start(l), l.stride, start(b), b.stride);
      },
    ),
  };
  return { library, description, kernel };
}
