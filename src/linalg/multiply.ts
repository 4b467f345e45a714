import { checkFlag, checkOptions } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { arrayLayout } from "../containers/core/distribution";
import type { Layout } from "../containers/core/layout";
import { DSparseMatrix } from "../containers/sparse/dsparse-matrix";
import { scaleBlock } from "../kernels/dense/block";
import { matrixOf, operandOf, outOf, scalesOf, shapeOf } from "./checks";
import { aligned, copied, type Dense, localBlock, transposedIf, wholeVector, zeros } from "./dense";
import { asMatrix, partitionLike, reshaped, tiled } from "./layouts";
import { pick, timesVector } from "./matrix-vector";
import {
  type Context,
  containerOf,
  denseOf,
  type Matrix,
  memoryOf,
  type Operand,
  produce,
  type ResultLike,
  type Vector,
} from "./operation";
import { isInGrid, PanelExchange, runsOf } from "./panel";
import { rowsLike, sparseBeside, sparseProduct } from "./sparse";
import { combine } from "./vectors";

export interface MultiplyOptions {
  readonly transposeA?: boolean;
  readonly transposeB?: boolean;
  /** Scales the product. Default 1. */
  readonly alpha?: number;
  /** Scales what `out` held. Default 0, which ignores it even if it is NaN. */
  readonly beta?: number;
}

/** Panels of this depth, whatever the block size, keep the local products near their peak. */
const PANEL_DEPTH = 256;

/** C += alpha A B by SUMMA: C stays put, while panels of A travel along the grid's rows and of B down its columns. */
async function addProduct({ gang, kernel }: Context, alpha: number, left: Dense, right: Dense, c: Dense) {
  const { layout } = c;
  const depth = left.layout.cols.length;
  const a = await aligned(gang, left, layout.with({ cols: partitionLike(layout.cols, depth) }));
  const b = await aligned(gang, right, layout.with({ rows: partitionLike(layout.rows, depth) }));
  if (!isInGrid(layout)) return;
  using columnsOfA = new PanelExchange(gang, layout, "cols");
  using rowsOfB = new PanelExchange(gang, layout, "rows");
  for (let from = 0; from < depth; from += PANEL_DEPTH) {
    const to = Math.min(depth, from + PANEL_DEPTH);
    const [panelOfA, panelOfB] = await Promise.all([
      columnsOfA.view(localBlock(a), runsOf(a.layout.cols, from, to)),
      rowsOfB.view(localBlock(b), runsOf(b.layout.rows, from, to)),
    ]);
    kernel.multiply(panelOfA, panelOfB, localBlock(c), { alpha, beta: 1 });
  }
}

/** Collective. C += alpha op(A) B. Only with one column may C be replicated. */
export async function accumulateProduct(
  context: Context,
  alpha: number,
  a: Dense,
  b: Dense,
  c: Dense,
  transposeA = false,
) {
  if (b.layout.cols.length !== 1) return addProduct(context, alpha, transposedIf(transposeA, a), b, c);
  const product = await timesVector(context, a, await wholeVector(context.gang, b), transposeA);
  combine(c.values, 1, pick(product, c.layout.localRows), alpha);
}

/** The factors of a product, and where it goes. */
interface Product {
  readonly right: Operand;
  readonly out: Operand | undefined;
  readonly transposeA: boolean;
  readonly transposeB: boolean;
  readonly rows: number;
  readonly cols: number;
  readonly alpha: number;
  readonly beta: number;
  settings(): object;
}

const CALL = "multiply";

function productOf(
  [height, width]: [number, number],
  b: Matrix | Vector,
  options: MultiplyOptions & { out?: Matrix | Vector },
): Product {
  const right = operandOf(CALL, "b", b);
  const transposeA = checkFlag(`${CALL}: transposeA`, options.transposeA);
  const transposeB = checkFlag(`${CALL}: transposeB`, options.transposeB);
  if (right.layout.dimensions === 1 && transposeB) {
    throw new ArgumentError(`${CALL}: transposeB needs a DMatrix, but b is a DArray`);
  }
  const [rows, depth] = transposeA ? [width, height] : [height, width];
  const [depthOfB, cols] = shapeOf(right, transposeB);
  if (depth !== depthOfB) {
    throw new ArgumentError(
      `${CALL}: cannot multiply ${rows} x ${depth} by ${depthOfB} x ${cols}: the inner sizes differ`,
    );
  }
  const out = outOf(CALL, options.out, rows, cols);
  const [alpha, beta] = [options.alpha ?? 1, options.beta ?? 0];
  const settings = () => ({ transposeA, transposeB, ...scalesOf(CALL, options) });
  return { right, out, transposeA, transposeB, rows, cols, alpha, beta, settings };
}

/** Collective. Beta times what `out` holds, in `layout`: in the memory of `out` itself, if no factor shares that. */
async function startOf({ gang }: Context, { out, beta }: Product, factors: Operand[], layout: Layout): Promise<Dense> {
  const direct = factors.some(({ root }) => root === out?.root) ? undefined : memoryOf(out, layout);
  const c = direct ?? (beta === 0 ? zeros(layout) : await copied(gang, denseOf(out!), layout));
  if (direct || beta !== 0) scaleBlock(localBlock(c), beta);
  return c;
}

function multiplyDense(left: Operand, product: Product): Promise<Operand> {
  const { right, out, transposeA, transposeB, rows, cols, alpha, settings } = product;
  const natural = () => {
    if (right.layout.dimensions !== 1) return reshaped(left.layout, rows, cols);
    if (rows === right.layout.size) return right.layout;
    return arrayLayout(left.gang, rows, right.layout.replicated ? "replicated" : "balanced");
  };
  const layout = out?.layout ?? natural();
  return produce(CALL, [left, right], { layout, out, settings }, async (context) => {
    const target = asMatrix(layout);
    const c = await startOf(context, product, [left, right], target.replicated && cols > 1 ? tiled(target) : target);
    if (alpha === 0) return c;
    await accumulateProduct(context, alpha, denseOf(left), transposedIf(transposeB, denseOf(right)), c, transposeA);
    return c;
  });
}

function multiplySparse(a: DSparseMatrix, product: Product): Promise<Operand> {
  const { right, out, transposeA, transposeB, rows, cols, alpha, beta } = product;
  const { shard, key } = sparseBeside(CALL, a, right);
  const own = transposeA ? shard.colLayout : shard.rowLayout;
  const working = rowsLike(own, cols);
  const natural = right.layout.dimensions !== 1 ? working : rows === right.layout.size ? right.layout : own;
  const settings = () => ({ ...product.settings(), sparse: key });
  return produce(CALL, [right], { layout: out?.layout ?? natural, out, settings }, async (context) => {
    const times = (into?: Dense) =>
      sparseProduct(context, shard, transposeA, transposedIf(transposeB, denseOf(right)), into);
    if (alpha === 1 && beta === 0) return times(out?.root === right.root ? undefined : memoryOf(out, working));
    const c = await startOf(context, product, [right], working);
    if (alpha !== 0) combine(c.values, 1, (await times()).values, alpha);
    return c;
  });
}

/**
 * Collective. alpha op(A) op(B) + beta `out`, where `b` is a dense matrix or a vector. `out` may be an operand too.
 * On a P x Q grid, a location receives 1/P of a dense A and 1/Q of B, a panel at a time; with one column in `b`, only
 * vectors travel. With a sparse A, a location receives only the entries of B that its rows need.
 */
export function multiply<Out extends Matrix | Vector>(
  a: Matrix | DSparseMatrix,
  b: Matrix | Vector,
  options: MultiplyOptions & { readonly out: Out },
): Promise<Out>;
/** Collective. alpha op(A) op(B) in a new container. A matrix lies on the process grid of `a`, with its block sizes. */
export function multiply<B extends Matrix | Vector>(
  a: Matrix | DSparseMatrix,
  b: B,
  options?: MultiplyOptions,
): Promise<ResultLike<B>>;
export async function multiply(
  a: Matrix | DSparseMatrix,
  b: Matrix | Vector,
  options: MultiplyOptions & { out?: Matrix | Vector } = {},
) {
  checkOptions(CALL, options, ["transposeA", "transposeB", "alpha", "beta", "out"]);
  const left = a instanceof DSparseMatrix ? undefined : matrixOf(CALL, "a", a);
  const product = productOf([a.rows, a.cols], b, options);
  const result = await (left ? multiplyDense(left, product) : multiplySparse(a as DSparseMatrix, product));
  return options.out ?? containerOf(result);
}
