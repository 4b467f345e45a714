import { rowRange } from "../kernels/dense/block";
import { SUBTRACT, type TriangularShape } from "../kernels/dense/kernel";
import { checkFinite } from "./checks";
import { copied, type Dense, diagonalOf, localBlock } from "./dense";
import { SingularMatrixError } from "./errors";
import { reshaped, stepsOf } from "./layouts";
import type { Context } from "./operation";
import { isInGrid, PanelExchange, runsOf } from "./panel";

/** Collective. Throws unless a triangle, or with no `shape` the whole matrix, is finite with no zero on its diagonal. */
export async function checkTriangular(context: Context, t: Dense, shape?: TriangularShape): Promise<void> {
  await checkFinite(context, "the matrix", t, shape?.triangle);
  if (shape?.unitDiagonal) return;
  const zero = (await diagonalOf(context.gang, t)).indexOf(0);
  if (zero >= 0) throw new SingularMatrixError(context.call, zero);
}

/** Collective. A copy of `b` whose rows lie with those of the tiled matrix `t`. */
export function rightSideFor({ gang }: Context, t: Dense, b: Dense): Promise<Dense> {
  return copied(gang, b, reshaped(t.layout, t.layout.rows.length, b.layout.cols.length));
}

/** X = T⁻¹ X by blocks, for a tiled T and an X from `rightSideFor`. Only the triangle of T travels. */
export async function substitute({ gang, kernel }: Context, t: Dense, x: Dense, shape: TriangularShape): Promise<void> {
  const { layout } = t;
  if (!isInGrid(layout)) return;
  using along = new PanelExchange(gang, layout, "cols");
  using diagonals = new PanelExchange(gang, layout, "rows");
  using solutions = new PanelExchange(gang, layout, "rows");
  const sides = localBlock(x);
  const isLower = shape.triangle === "lower";

  for (const { from, to, rowFrom, rowTo } of isLower ? stepsOf(layout) : stepsOf(layout).reverse()) {
    const [top, bottom] = isLower ? [rowFrom, sides.rows] : [0, rowTo];
    const panel = await along.view(rowRange(localBlock(t), top, bottom), runsOf(layout.cols, from, to));
    if (sides.cols === 0) continue;
    const rows = runsOf(layout.rows, from, to);
    const diagonal = await diagonals.view(panel, [{ ...rows[0]!, start: rowFrom - top }]);
    const solved = await solutions.copy(sides, rows);
    kernel.solveLeft(diagonal, solved, shape);
    solutions.putBack(solved, rows, sides);
    const [first, end] = isLower ? [rowTo, sides.rows] : [0, rowFrom];
    kernel.multiply(rowRange(panel, first - top, end - top), solved, rowRange(sides, first, end), SUBTRACT);
  }
}
