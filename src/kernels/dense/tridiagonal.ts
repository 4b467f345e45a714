/**
 * Solves a tridiagonal system in stretches of rows that are worked on apart.
 *
 * The unknowns strictly inside a stretch appear in no other rows. Rotating them away leaves two equations per stretch,
 * in its first and last unknown and their outer neighbours. Rotations need no pivots, so zeros on the diagonal do no
 * harm, and a stretch may be singular by itself.
 *
 * An equation is a row of numbers: the coefficients of the unknown before the stretch, of its first unknown, and of
 * three consecutive ones that move along it; then the right-hand sides.
 */
export const COEFFICIENTS = 5;
const MOVING = 2;

export interface Bands {
  readonly lower: Float64Array;
  readonly diagonal: Float64Array;
  readonly upper: Float64Array;
}

export interface Stretch {
  readonly rows: number;
  readonly sides: number;
  /** Equation k gives the inner unknown k + 1 from the outer ones and the next two. */
  readonly inner: Float64Array;
  /** One equation per row if there are under two, and else two. Their moving unknowns are the last and the next. */
  readonly outer: Float64Array;
  /** The stretch's share in the size of the columns of the unknown before it, its first, its last and the next. */
  readonly outerColumns: readonly number[];
  /** The first inner unknown that the equations do not determine, or -1. */
  readonly singular: number;
}

/** Rotates the equations at `keep` and `clear` so that the second has no term in `column`. */
export function rotate(data: Float64Array, keep: number, clear: number, column: number, width: number): void {
  const a = data[keep + column]!;
  const b = data[clear + column]!;
  if (b === 0) return;
  const squares = a * a + b * b;
  const length = squares > 1e-280 ? Math.sqrt(squares) : Math.hypot(a, b);
  const cos = a / length;
  const sin = b / length;
  for (let k = 0; k < width; k++) {
    const upper = data[keep + k]!;
    const lower = data[clear + k]!;
    data[keep + k] = cos * upper + sin * lower;
    data[clear + k] = cos * lower - sin * upper;
  }
  data[clear + column] = 0;
}

/** The largest coefficient of a row. Rows are divided by it, so that units of measure do not matter. */
function rowScale({ lower, diagonal, upper }: Bands, row: number): number {
  return Math.max(Math.abs(lower[row]!), Math.abs(diagonal[row]!), Math.abs(upper[row]!)) || 1;
}

/** `b` has `sides` numbers per row. A pivot of at most `tolerance` times its column's size counts as zero. */
export function reduceStretch(bands: Bands, b: Float64Array, sides: number, tolerance: number): Stretch {
  const { lower, diagonal, upper } = bands;
  const rows = diagonal.length;
  const width = COEFFICIENTS + sides;
  const equations = new Float64Array(rows * width);
  const columnSizes = new Float64Array(rows + 2);
  for (let row = 0; row < rows; row++) {
    const scale = rowScale(bands, row);
    const at = row * width + Math.min(row, MOVING);
    equations[at] = lower[row]! / scale;
    equations[at + 1] = diagonal[row]! / scale;
    equations[at + 2] = upper[row]! / scale;
    for (let k = 0; k < 3; k++) columnSizes[row + k]! += Math.abs(equations[at + k]!);
    for (let side = 0; side < sides; side++)
      equations[row * width + COEFFICIENTS + side] = b[row * sides + side]! / scale;
  }

  let singular = -1;
  for (let row = 0; row + 2 < rows; row++) {
    const pivotRow = row * width;
    for (let other = pivotRow + width; other <= pivotRow + 2 * width; other += width) {
      rotate(equations, pivotRow, other, MOVING, width);
      equations[other + MOVING] = equations[other + MOVING + 1]!;
      equations[other + MOVING + 1] = equations[other + MOVING + 2]!;
      equations[other + MOVING + 2] = 0;
    }
    const pivot = Math.abs(equations[pivotRow + MOVING]!);
    if (singular < 0 && pivot <= tolerance * columnSizes[row + 2]!) singular = row + 1;
  }
  const split = Math.max(0, rows - 2) * width;
  const outerColumns = [...columnSizes.subarray(0, 2), ...columnSizes.subarray(Math.max(2, rows))];
  return { rows, sides, inner: equations.subarray(0, split), outer: equations.slice(split), outerColumns, singular };
}

/** Fills the inner rows of `x`, which has a row for each unknown of the stretch and for both outer neighbours. */
export function substituteStretch({ rows, sides, inner }: Stretch, x: Float64Array): void {
  const width = COEFFICIENTS + sides;
  for (let row = rows - 3; row >= 0; row--) {
    const at = row * width;
    for (let side = 0; side < sides; side++) {
      const unknown = (row + 2) * sides + side;
      const outer = inner[at]! * x[side]! + inner[at + 1]! * x[sides + side]!;
      const following = inner[at + 3]! * x[unknown + sides]! + inner[at + 4]! * x[unknown + 2 * sides]!;
      x[unknown] = (inner[at + COEFFICIENTS + side]! - outer - following) / inner[at + MOVING]!;
    }
  }
}
