import { checkFlag, checkOptions } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { arrayLayout } from "../containers/core/distribution";
import { scaleBlock } from "../kernels/dense/block";
import { checkBeta, checkFactor, matrixOf, operandOf, outOf, shapeOf } from "./checks";
import { aligned, copied, type Dense, localBlock, transposedIf, wholeVector, zeros } from "./dense";
import { asMatrix, partitionLike, reshaped, tiled } from "./layouts";
import { pick, timesVector } from "./matrix-vector";
import {
  type Context,
  containerOf,
  denseOf,
  type Matrix,
  memoryOf,
  produce,
  type ResultLike,
  type Vector,
} from "./operation";
import { isInGrid, PanelExchange, runsOf } from "./panel";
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

/**
 * Collective. alpha op(A) op(B) + beta `out`, where `b` is a matrix or a vector. A new matrix lies on the process grid
 * of `a`, with its block sizes. `out` may be an operand too. On a P x Q grid, a location receives 1/P of A and 1/Q of
 * B, a panel at a time; with one column in `b`, only vectors travel.
 */
export function multiply<Out extends Matrix | Vector>(
  a: Matrix,
  b: Matrix | Vector,
  options: MultiplyOptions & { readonly out: Out },
): Promise<Out>;
export function multiply<B extends Matrix | Vector>(a: Matrix, b: B, options?: MultiplyOptions): Promise<ResultLike<B>>;
export async function multiply(
  a: Matrix,
  b: Matrix | Vector,
  options: MultiplyOptions & { out?: Matrix | Vector } = {},
) {
  const call = "multiply";
  checkOptions(call, options, ["transposeA", "transposeB", "alpha", "beta", "out"]);
  const [left, right] = [matrixOf(call, "a", a), operandOf(call, "b", b)];
  const transposeA = checkFlag(`${call}: transposeA`, options.transposeA);
  const transposeB = checkFlag(`${call}: transposeB`, options.transposeB);
  const alpha = checkFactor(`${call}: alpha`, options.alpha ?? 1);
  const beta = checkBeta(call, options.beta, options.out);
  const isVector = right.layout.dimensions === 1;
  if (isVector && transposeB) throw new ArgumentError(`${call}: transposeB needs a DMatrix, but b is a DArray`);
  const [rows, depth] = shapeOf(left, transposeA);
  const [depthOfB, cols] = shapeOf(right, transposeB);
  if (depth !== depthOfB) {
    throw new ArgumentError(
      `${call}: cannot multiply ${rows} x ${depth} by ${depthOfB} x ${cols}: the inner sizes differ`,
    );
  }
  const out = outOf(call, options.out, rows, cols);
  const natural = () => {
    if (!isVector) return reshaped(left.layout, rows, cols);
    return rows === depth
      ? right.layout
      : arrayLayout(left.gang, rows, right.layout.replicated ? "replicated" : "balanced");
  };
  const layout = out?.layout ?? natural();

  const detail = { transposeA, transposeB, alpha, beta };
  const result = await produce(call, [left, right], { layout, out, detail }, async (context) => {
    const { gang } = context;
    const target = asMatrix(layout);
    const working = target.replicated && cols > 1 ? tiled(target) : target;
    const direct = out?.root === left.root || out?.root === right.root ? undefined : memoryOf(out, working);
    const c = direct ?? (beta === 0 ? zeros(working) : await copied(gang, denseOf(out!), working));
    if (direct || beta !== 0) scaleBlock(localBlock(c), beta);
    if (alpha === 0) return c;
    await accumulateProduct(context, alpha, denseOf(left), transposedIf(transposeB, denseOf(right)), c, transposeA);
    return c;
  });
  return options.out ?? containerOf(result);
}
