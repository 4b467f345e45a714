import { checkInteger, checkOptions } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { arrayLayout } from "../containers/core/distribution";
import type { Layout } from "../containers/core/layout";
import { copyBlock, subBlock } from "../kernels/dense/block";
import { byFunction } from "../partition/by-function";
import type { Partition1D } from "../partition/partition";
import { matrixOf, shapeOf } from "./checks";
import { aligned, copied, type Dense, localBlock, transposedIf, zeros } from "./dense";
import { asMatrix, reshaped } from "./layouts";
import { containerOf, denseOf, type Float64Matrix, type Float64Vector, type Matrix, produce } from "./operation";
import { isInGrid } from "./panel";

/** The layout of a matrix's top left corner. Each location's share of it is the corner of its own block. */
function cornerOf(layout: Layout, rows: number, cols: number): Layout {
  const cut = (partition: Partition1D, length: number) =>
    byFunction(length, partition.size, (index) => partition.find(index));
  return layout.with({ rows: cut(layout.rows, rows), cols: cut(layout.cols, cols) });
}

function copyCorner(source: Dense, target: Dense, { localRows, localCols }: Layout): void {
  const corner = (matrix: Dense) => subBlock(localBlock(matrix), 0, 0, localRows.size, localCols.size);
  copyBlock(corner(source), corner(target));
}

/** Collective. A matrix of another shape on the same process grid. It keeps the entries that fit; the rest are 0. */
export async function resize(a: Matrix, rows: number, cols: number): Promise<Float64Matrix> {
  const store = matrixOf("resize", "a", a);
  const layout = reshaped(store.layout, checkInteger("resize: rows", rows, 0), checkInteger("resize: cols", cols, 0));
  const shared = [Math.min(rows, a.rows), Math.min(cols, a.cols)] as const;
  const result = await produce("resize", [store], { layout }, async ({ gang }) => {
    const resized = zeros(layout);
    const kept = zeros(cornerOf(store.layout, ...shared));
    copyCorner(denseOf(store), kept, kept.layout);
    const moved = await aligned(gang, kept, cornerOf(layout, ...shared));
    copyCorner(moved, resized, moved.layout);
    return resized;
  });
  return containerOf(result);
}

/** Collective. The entries of a matrix with one row or one column, as a balanced DArray. */
export async function toVector(a: Matrix): Promise<Float64Vector> {
  const store = matrixOf("toVector", "a", a);
  const [rows, cols] = shapeOf(store);
  if (rows !== 1 && cols !== 1) {
    throw new ArgumentError(`toVector: the matrix must have one row or one column, but it is ${store.layout.shape}`);
  }
  const layout = arrayLayout(store.gang, rows * cols);
  const result = await produce("toVector", [store], { layout }, ({ gang }) =>
    copied(gang, transposedIf(cols !== 1, denseOf(store)), asMatrix(layout)),
  );
  return containerOf(result);
}

const DENSE_TYPE = 1;
const NO_CONTEXT = -1;

/**
 * Local. The nine integers by which ScaLAPACK knows `a.local`: type, context, rows, columns, the two block sizes, the
 * first process row and column, and the leading dimension. ScaLAPACK stores by columns, so they describe the transpose
 * of `a`, on the transposed process grid. `context` is the caller's BLACS context, 0 by default; BLACS gives -1
 * to a rank outside the grid.
 */
export function descriptor(a: Matrix, options: { readonly context?: number } = {}): Int32Array {
  checkOptions("descriptor", options, ["context"]);
  const { layout } = matrixOf("descriptor", "a", a);
  const { rows, cols, localCols } = layout;
  if (rows.blockSize === undefined || cols.blockSize === undefined) {
    throw new ArgumentError(
      "descriptor: ScaLAPACK describes only block-cyclic matrices; redistribute with blockCyclic2d",
    );
  }
  const given = checkInteger("descriptor: context", options.context ?? 0, NO_CONTEXT, 2 ** 31 - 1);
  const context = isInGrid(layout) ? given : NO_CONTEXT;
  const leading = Math.max(1, localCols.size);
  return Int32Array.of(DENSE_TYPE, context, cols.length, rows.length, cols.blockSize, rows.blockSize, 0, 0, leading);
}
