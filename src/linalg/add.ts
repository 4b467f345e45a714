import { checkFlag, checkOptions } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { Gang } from "../../actors/gang/gang";
import type { Layout } from "../containers/core/layout";
import { DSparseMatrix } from "../containers/sparse/dsparse-matrix";
import { checkFactor, matrixOf, operandOf, outOf, scalesOf, shapeOf } from "./checks";
import { aligned, type Dense, transposedIf, zeros } from "./dense";
import { asMatrix, reshaped } from "./layouts";
import {
  containerOf,
  denseOf,
  type Float64Matrix,
  type Matrix,
  type Operand,
  produce,
  type ResultLike,
  type Vector,
} from "./operation";
import { sparseTranspose } from "./sparse";
import { combine } from "./vectors";

export interface AddOptions {
  /** Scales `a`. Default 1. */
  readonly alpha?: number;
  /** Scales `b`. Default 1. */
  readonly beta?: number;
  readonly transposeA?: boolean;
  readonly transposeB?: boolean;
}

export interface TransposeOptions {
  /** Scales the transpose. Default 1. */
  readonly alpha?: number;
  /** Scales what `out` held. Default 0. */
  readonly beta?: number;
}

type Either = Matrix | Vector;

interface Term {
  readonly store: Operand;
  readonly factor: number;
  readonly transpose: boolean;
}

/** As in the BLAS, a term whose factor is 0 is not read. */
async function sumOf(gang: Gang, terms: readonly Term[], layout: Layout): Promise<Dense> {
  const sum = zeros(asMatrix(layout));
  for (const { store, factor, transpose } of terms) {
    if (factor === 0) continue;
    const term = await aligned(gang, transposedIf(transpose, denseOf(store)), sum.layout);
    combine(sum.values, 1, term.values, factor);
  }
  return sum;
}

async function addSigned(
  call: string,
  sign: number,
  a: Either,
  b: Either,
  options: AddOptions & { out?: Either } = {},
) {
  checkOptions(call, options, ["alpha", "beta", "transposeA", "transposeB", "out"]);
  const first = {
    store: operandOf(call, "a", a),
    factor: options.alpha ?? 1,
    transpose: checkFlag(`${call}: transposeA`, options.transposeA),
  };
  const second = {
    store: operandOf(call, "b", b),
    factor: sign * (options.beta ?? 1),
    transpose: checkFlag(`${call}: transposeB`, options.transposeB),
  };
  if (first.transpose) matrixOf(call, "with transposeA, a", a as Matrix);
  const [rows, cols] = shapeOf(first.store, first.transpose);
  const other = shapeOf(second.store, second.transpose).join(" x ");
  if (other !== `${rows} x ${cols}`)
    throw new ArgumentError(`${call}: the shapes differ: ${rows} x ${cols} and ${other}`);
  const out = outOf(call, options.out, rows, cols);
  const layout = out?.layout ?? (first.transpose ? reshaped(first.store.layout, rows, cols) : first.store.layout);
  const reads = [first.store, second.store];
  const settings = () => ({
    alpha: checkFactor(`${call}: alpha`, first.factor),
    beta: checkFactor(`${call}: beta`, options.beta ?? 1),
    transposes: [first.transpose, second.transpose],
  });
  const result = await produce(call, reads, { layout, out, settings }, ({ gang }) =>
    sumOf(gang, [first, second], layout),
  );
  return options.out ?? containerOf(result);
}

/** Collective. alpha op(A) + beta op(B), distributed like `a`. `out` may be an operand too. */
export function add<Out extends Either>(
  a: Either,
  b: Either,
  options: AddOptions & { readonly out: Out },
): Promise<Out>;
/** Collective. alpha op(A) + beta op(B) in a new container, distributed like `a`. */
export function add<A extends Either>(a: A, b: Either, options?: AddOptions): Promise<ResultLike<A>>;
export function add(a: Either, b: Either, options?: AddOptions): Promise<Either> {
  return addSigned("add", 1, a, b, options);
}

/** Collective. alpha op(A) - beta op(B), distributed like `a`. `out` may be an operand too. */
export function subtract<Out extends Either>(
  a: Either,
  b: Either,
  options: AddOptions & { readonly out: Out },
): Promise<Out>;
/** Collective. alpha op(A) - beta op(B) in a new container, distributed like `a`. */
export function subtract<A extends Either>(a: A, b: Either, options?: AddOptions): Promise<ResultLike<A>>;
export function subtract(a: Either, b: Either, options?: AddOptions): Promise<Either> {
  return addSigned("subtract", -1, a, b, options);
}

/** Collective. alpha Aᵀ + beta `out`, on the process grid of `a`. Each pair of locations exchanges at most one message. */
export function transpose<Out extends Matrix>(
  a: Matrix,
  options: TransposeOptions & { readonly out: Out },
): Promise<Out>;
/** Collective. alpha Aᵀ in a new matrix, on the process grid of `a`. */
export function transpose(a: Matrix, options?: TransposeOptions): Promise<Float64Matrix>;
/** Collective. alpha Aᵀ in a new sparse matrix. If `a` is square, its rows lie where those of `a` do. */
export function transpose(a: DSparseMatrix, options?: Pick<TransposeOptions, "alpha">): Promise<DSparseMatrix>;
export async function transpose(
  a: Matrix | DSparseMatrix,
  options: TransposeOptions & { out?: Matrix } = {},
): Promise<Matrix | DSparseMatrix> {
  const call = "transpose";
  if (a instanceof DSparseMatrix) {
    return sparseTranspose(a, () => {
      checkOptions("transpose of a sparse matrix", options, ["alpha"]);
      return scalesOf(call, options).alpha;
    });
  }
  checkOptions(call, options, ["alpha", "beta", "out"]);
  const store = matrixOf(call, "a", a);
  const terms = [{ store, factor: options.alpha ?? 1, transpose: true }];
  const [rows, cols] = shapeOf(store, true);
  const out = outOf(call, options.out, rows, cols);
  if (out !== undefined) terms.push({ store: out, factor: options.beta ?? 0, transpose: false });
  const layout = out?.layout ?? reshaped(store.layout, rows, cols);
  const settings = () => scalesOf(call, options);
  const result = await produce(call, [store], { layout, out, settings }, ({ gang }) => sumOf(gang, terms, layout));
  return options.out ?? containerOf(result);
}
