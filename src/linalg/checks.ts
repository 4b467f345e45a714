import { checkChoice, show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { storeOf } from "../containers/core/container";
import { DSparseMatrix } from "../containers/sparse/dsparse-matrix";
import type { Triangle } from "../kernels/dense/kernel";
import type { Dense } from "./dense";
import { asMatrix } from "./layouts";
import type { Context, Matrix, Operand, Vector } from "./operation";

export function operandOf(call: string, name: string, value: Matrix | Vector): Operand {
  if (value instanceof DSparseMatrix) {
    throw new ArgumentError(
      `${call}: ${name} must be dense, but it is a DSparseMatrix; convert it with toDense(), or use the calls that take a ` +
        "sparse matrix first: multiply, transpose, norm, conjugateGradients and gmres",
    );
  }
  const store = storeOf(value, `${call}: ${name}`);
  if (store.layout.dimensions <= 2) return store;
  throw new ArgumentError(`${call}: ${name} must be a matrix or a vector; got a tensor of ${store.layout.shape}`);
}

export function matrixOf(call: string, name: string, value: Matrix): Operand {
  const store = operandOf(call, name, value);
  if (store.layout.dimensions === 2) return store;
  throw new ArgumentError(`${call}: ${name} must be a DMatrix; got a DArray of ${store.layout.shape}`);
}

export function vectorOf(call: string, name: string, value: Vector): Operand {
  const store = operandOf(call, name, value);
  if (store.layout.dimensions === 1) return store;
  throw new ArgumentError(`${call}: ${name} must be a DArray; got a ${store.layout.shape} DMatrix (see toVector)`);
}

export function squareOf(call: string, value: Matrix): Operand {
  const store = matrixOf(call, "the matrix", value);
  if (store.layout.rows.length === store.layout.cols.length) return store;
  throw new ArgumentError(`${call}: the matrix must be square, but it is ${store.layout.shape}`);
}

/** The rows and columns of an operand, or of its transpose. */
export function shapeOf(store: Operand, transpose = false): [rows: number, cols: number] {
  const { rows, cols } = asMatrix(store.layout);
  return transpose ? [cols.length, rows.length] : [rows.length, cols.length];
}

export function rightSideOf(call: string, value: Matrix | Vector, order: number): Operand {
  const store = operandOf(call, "b", value);
  if (shapeOf(store)[0] === order) return store;
  throw new ArgumentError(
    `${call}: the matrix is ${order} x ${order}, so b must have ${order} rows; got ${store.layout.shape}`,
  );
}

/** The `out` option, which must have the result's shape. */
export function outOf(call: string, out: Matrix | Vector | undefined, rows: number, cols: number): Operand | undefined {
  if (out === undefined) return undefined;
  const store = operandOf(call, "out", out);
  if (shapeOf(store).join() === [rows, cols].join()) return store;
  throw new ArgumentError(`${call}: the result is ${rows} x ${cols}, but out is ${store.layout.shape}`);
}

export const checkTriangle = (call: string, value: unknown): Triangle =>
  checkChoice(`${call}: triangle`, value ?? "lower", ["lower", "upper"]);

export function checkFactor(name: string, value: unknown): number {
  if (typeof value === "number" && Number.isFinite(value)) return value;
  throw new ArgumentError(`${name} must be a finite number; got ${show(value)}`);
}

/** The weight of a result, and that of what `out` held before. */
export function scalesOf(call: string, options: { alpha?: number; beta?: number; out?: unknown }) {
  const alpha = checkFactor(`${call}: alpha`, options.alpha ?? 1);
  const beta = checkFactor(`${call}: beta`, options.beta ?? 0);
  if (beta === 0 || options.out !== undefined) return { alpha, beta };
  throw new ArgumentError(`${call}: beta scales out, so it needs that option`);
}

type Entry = { readonly row: number; readonly col: number; readonly value: number } | undefined;

function firstNonFinite({ layout, values }: Dense, only: Triangle | undefined): Entry {
  const width = layout.localCols.size;
  for (let at = 0; at < values.length; at++) {
    const value = values[at]!;
    if (Number.isFinite(value)) continue;
    const row = layout.localRows.at(Math.floor(at / width));
    const col = layout.localCols.at(at % width);
    if (only === undefined || (only === "lower" ? col <= row : col >= row)) return { row, col, value };
  }
  return undefined;
}

const earlier = (a: Entry, b: Entry) => (a && (!b || (a.row - b.row || a.col - b.col) <= 0) ? a : b);

/** Collective. Throws on every location if an entry is NaN or infinite, and names the first. */
export async function checkFinite(
  { call, gang }: Context,
  name: string,
  matrix: Dense,
  only?: Triangle,
): Promise<void> {
  const entry = await gang.allReduce<Entry>(firstNonFinite(matrix, only), earlier);
  if (entry !== undefined) throw notFinite(call, name, entry);
}

export function notFinite(call: string, name: string, { row, col, value }: NonNullable<Entry>): ArgumentError {
  const place = `row ${row}, column ${col} (counting from 0)`;
  return new ArgumentError(`${call}: ${name} holds ${value} at ${place}; every entry must be finite`);
}
