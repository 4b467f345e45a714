import { onHugePagesIfLong } from "../../../actors/base/machine/pages";
import { lazyKernel } from "../../kernels/compile/kernel";
import { nativeProduct } from "./native-product";

/**
 * The entries of row r are `offsets[r]..offsets[r + 1]`, and entry k lies in column `r + steps[k]`. Steps take two bytes
 * if all fit, as in a banded or a small matrix: a product is bound by memory, and then reads a sixth less.
 */
export interface CompressedRows {
  readonly offsets: Int32Array;
  readonly steps: Steps;
  readonly values: Float64Array;
}

export type Steps = Int16Array | Int32Array;

/** Below this many entries a loop is over before a compiler would have started. */
const WORTH_COMPILING = 20_000;

/** Gives the loop that suits a number of entries: `loop` itself, or its compiled twin with the same results. */
export function compiledIfLarge<Loop extends (...args: never[]) => unknown>(loop: Loop): (entries: number) => Loop {
  const compiled = lazyKernel(loop);
  return (entries) => (entries < WORTH_COMPILING ? loop : compiled);
}

/**
 * Four sums for each row, so that the additions do not wait for each other. They start from the row's last four
 * entries, less those that the loop will reach: a second loop for the remainder cost a mispredicted branch in most rows.
 */
function timesLoop({ offsets, steps, values }: CompressedRows, x: Float64Array, y: Float64Array): void {
  for (let row = 0; row < y.length; row++) {
    const start = offsets[row]!;
    const end = offsets[row + 1]!;
    const last = end - 4;
    let s0 = 0;
    let s1 = 0;
    let s2 = 0;
    let s3 = 0;
    if (last < start) for (let k = start; k < end; k++) s0 += values[k]! * x[row + steps[k]!]!;
    else {
      const reached = (start - end) & 3;
      if (reached < 1) s0 += values[last]! * x[row + steps[last]!]!;
      if (reached < 2) s1 += values[last + 1]! * x[row + steps[last + 1]!]!;
      if (reached < 3) s2 += values[last + 2]! * x[row + steps[last + 2]!]!;
      s3 += values[last + 3]! * x[row + steps[last + 3]!]!;
    }
    for (let k = start; k < last; k += 4) {
      s0 += values[k]! * x[row + steps[k]!]!;
      s1 += values[k + 1]! * x[row + steps[k + 1]!]!;
      s2 += values[k + 2]! * x[row + steps[k + 2]!]!;
      s3 += values[k + 3]! * x[row + steps[k + 3]!]!;
    }
    y[row] = s0 + s2 + (s1 + s3);
  }
}

const transposedLoop = compiledIfLarge(
  (offsets: Int32Array, steps: Steps, values: Float64Array, x: Float64Array, y: Float64Array) => {
    for (let row = 0; row < x.length; row++) {
      const factor = x[row]!;
      const end = offsets[row + 1]!;
      for (let k = offsets[row]!; k < end; k++) y[row + steps[k]!]! += values[k]! * factor;
    }
  },
);

/** y = A x. `x` must have an entry for each column, and `y` one for each row. */
export function multiplyRows(rows: CompressedRows, x: Float64Array, y: Float64Array): void {
  const { offsets, steps, values } = rows;
  const native = values.length < WORTH_COMPILING ? undefined : nativeProduct(steps.BYTES_PER_ELEMENT);
  if (native === undefined) timesLoop(rows, x, y);
  else native(y.length, offsets, steps, values, x, y);
}

/** y = Aᵀ x. */
export function multiplyColumns({ offsets, steps, values }: CompressedRows, x: Float64Array, y: Float64Array): void {
  transposedLoop(values.length)(offsets, steps, values, x, y.fill(0));
}

/** Room for rows whose steps are at most `reach` either way. */
export function allocateRows(rowCount: number, entries: number, reach: number): CompressedRows {
  const steps = onHugePagesIfLong(reach < 2 ** 15 ? new Int16Array(entries) : new Int32Array(entries));
  return { offsets: new Int32Array(rowCount + 1), steps, values: onHugePagesIfLong(new Float64Array(entries)) };
}
