import { checkFlag, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { allocate, copyInto, type Elements, span, typeOf } from "../../kernels/elements";
import { checkPair, type Pair } from "../../partition/grid";
import { checkData, type Whole } from "./create";
import type { Layout } from "./layout";

/** Reads a matrix that is given as an array of rows, or with `shape`, as one row-major array. */
export function wholeMatrix<T>(call: string, data: ArrayLike<unknown> | undefined, shape?: Pair): Whole<T> {
  const outer = checkData(`${call}: data`, data);
  if (shape !== undefined) {
    const [rows, cols] = checkPair(`${call}: shape`, shape, 0);
    if (outer.length === rows * cols) return { values: outer as Elements<T>, rows, cols };
    throw new ArgumentError(
      `${call}: the data has ${outer.length} elements, but ${rows} x ${cols} needs ${rows * cols}`,
    );
  }
  const lines = Array.from(outer, (row, i) =>
    checkData(`${call}: without the shape option, row ${i}`, row as ArrayLike<T>),
  );
  const [first = []] = lines;
  const oneKind = lines.every((line) => line.constructor === first.constructor);
  const values = allocate<T>(oneKind ? typeOf(first) : Array, lines.length * first.length);
  for (const [i, line] of lines.entries()) {
    if (line.length !== first.length) {
      throw new ArgumentError(
        `${call}: row ${i} has ${line.length} elements, but row 0 has ${first.length}: ${show(line)}`,
      );
    }
    copyInto(values, line, i * first.length);
  }
  return { values, rows: lines.length, cols: first.length };
}

export function checkFlat(call: string, flat: boolean | undefined): boolean {
  return checkFlag(`${call}: flat`, flat);
}

/** Cuts a whole row-major matrix into rows, which share its memory if it is a typed array. */
export function splitRows<T>(values: Elements<T>, layout: Layout): Elements<T>[] {
  const cols = layout.cols.length;
  return Array.from({ length: layout.rows.length }, (_, row) => span(values, row * cols, (row + 1) * cols));
}
