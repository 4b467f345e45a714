import { specialise } from "../../../actors/base/specialise";
import type { Gang } from "../../../actors/gang/gang";
import type { Elements } from "../../kernels/elements";
import type { NestedOperators, Operators } from "./operators";

export type Leaf<T, U> = (value: T, row: number, col: number) => U;

/** A block that is not empty, and the global index of its first element. */
export interface Corner<T> {
  readonly values: Elements<T>;
  readonly rows: number;
  readonly cols: number;
  readonly top: number;
  readonly left: number;
}

/** Returns a callback's result, or throws if it is a promise. */
type Check<U> = (value: U) => U;

/** Only objects are checked, which costs a loop over numbers nothing. */
function rowsLoop<T, U>(
  { values, rows, cols, top, left }: Corner<T>,
  f: Leaf<T, U>,
  { above, beside }: Operators<U>,
  check: Check<U>,
): U {
  let total: U | undefined;
  for (let row = 0; row < rows; row++) {
    let line = f(values[row * cols]!, top + row, left);
    for (let col = 1; col < cols; col++) {
      const leaf = f(values[row * cols + col]!, top + row, left + col);
      line = beside(typeof line === "object" ? check(line) : line, typeof leaf === "object" ? check(leaf) : leaf);
    }
    total = row === 0 ? check(line) : check(above(total as U, check(line)));
  }
  return total as U;
}

export function reduceByRows<T, U>(block: Corner<T>, f: Leaf<T, U>, operators: Operators<U>, check: Check<U>): U {
  const loop = specialise(rowsLoop, f, operators.above, operators.beside, block.values.constructor);
  return loop(block, f, operators, check);
}

/** A rectangle as its first row, first column, height and width. */
export type Extent = readonly [row: number, col: number, rows: number, cols: number];

/** Cuts the longer side in two, and names the operator that joins the halves. */
export function halve([row, col, rows, cols]: Extent): { join: "above" | "beside"; first: Extent; second: Extent } {
  const half = Math.floor(Math.max(rows, cols) / 2);
  return rows >= cols
    ? { join: "above", first: [row, col, half, cols], second: [row + half, col, rows - half, cols] }
    : { join: "beside", first: [row, col, rows, half], second: [row, col + half, rows, cols - half] };
}

function leafOf<T, U>({ values, cols, top, left }: Corner<T>, f: Leaf<T, U>, [row, col]: Extent): U {
  return f(values[row * cols + col]!, top + row, left + col);
}

export function reduceByHalves<T, U>(block: Corner<T>, f: Leaf<T, U>, operators: Operators<U>, check: Check<U>): U {
  const reduce = (extent: Extent): U => {
    if (extent[2] * extent[3] === 1) return check(leafOf(block, f, extent));
    const { join, first, second } = halve(extent);
    return check(operators[join](reduce(first), reduce(second)));
  };
  return reduce([0, 0, block.rows, block.cols]);
}

/** Like `reduceByHalves`. `alone` is a gang of this location only. */
export function reduceNested<T, U>(
  block: Corner<T>,
  f: Leaf<T, U>,
  operators: NestedOperators<U>,
  alone: Gang,
): Promise<U> {
  const reduce = async (extent: Extent): Promise<U> => {
    if (extent[2] * extent[3] === 1) return leafOf(block, f, extent);
    const { join, first, second } = halve(extent);
    return operators[join](await reduce(first), await reduce(second), alone);
  };
  return reduce([0, 0, block.rows, block.cols]);
}
