import { checkFlag, checkOptions } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { Gang } from "../../actors/gang/gang";
import type { Layout } from "../containers/core/layout";
import { checkBeta, checkFactor, matrixOf, operandOf, outOf, shapeOf } from "./checks";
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
    factor: checkFactor(`${call}: alpha`, options.alpha ?? 1),
    transpose: checkFlag(`${call}: transposeA`, options.transposeA),
  };
  const second = {
    store: operandOf(call, "b", b),
    factor: sign * checkFactor(`${call}: beta`, options.beta ?? 1),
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
  const detail = [first, second].map(({ factor, transpose }) => ({ factor, transpose }));
  const result = await produce(call, reads, { layout, out, detail }, ({ gang }) =>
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
export function subtract<A extends Either>(a: A, b: Either, options?: AddOptions): Promise<ResultLike<A>>;
export function subtract(a: Either, b: Either, options?: AddOptions): Promise<Either> {
  return addSigned("subtract", -1, a, b, options);
}

/** Collective. alpha Aᵀ + beta `out`, on the process grid of `a`. Each pair of locations exchanges at most one message. */
export function transpose<Out extends Matrix>(
  a: Matrix,
  options: TransposeOptions & { readonly out: Out },
): Promise<Out>;
export function transpose(a: Matrix, options?: TransposeOptions): Promise<Float64Matrix>;
export async function transpose(a: Matrix, options: TransposeOptions & { out?: Matrix } = {}): Promise<Matrix> {
  const call = "transpose";
  checkOptions(call, options, ["alpha", "beta", "out"]);
  const store = matrixOf(call, "a", a);
  const terms = [{ store, factor: checkFactor(`${call}: alpha`, options.alpha ?? 1), transpose: true }];
  const beta = checkBeta(call, options.beta, options.out);
  const [rows, cols] = shapeOf(store, true);
  const out = outOf(call, options.out, rows, cols);
  if (out !== undefined) terms.push({ store: out, factor: beta, transpose: false });
  const layout = out?.layout ?? reshaped(store.layout, rows, cols);
  const detail = terms.map(({ factor }) => factor);
  const result = await produce(call, [store], { layout, out, detail }, ({ gang }) => sumOf(gang, terms, layout));
  return options.out ?? containerOf(result);
}
