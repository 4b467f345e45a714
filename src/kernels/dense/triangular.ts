import { type Block, colRange, rowRange, subBlock } from "./block";
import { type DenseKernel, SUBTRACT, SUBTRACT_TRANSPOSED, type TriangularShape } from "./kernel";

/** Triangles up to this order are solved by substitution; larger ones are halved, so most work is in products. */
const LARGEST_TRIANGLE = 128;

/** A matrix whose entry (i, j) is `data[offset + i * down + j * across]`. Negative steps turn it round. */
export interface Strided {
  readonly data: Float64Array;
  readonly offset: number;
  readonly down: number;
  readonly across: number;
}

/** X = L⁻¹ X, for a lower triangle of at most `LARGEST_TRIANGLE` rows and an X of `cols` columns. */
export type Substitute = (l: Strided, x: Strided, order: number, cols: number, unitDiagonal: boolean) => void;

const plain = ({ data, offset, stride }: Block): Strided => ({ data, offset, down: stride, across: 1 });

const upsideDown = ({ data, offset, stride, rows }: Block): Strided => ({
  data,
  offset: offset + (rows - 1) * stride,
  down: -stride,
  across: 1,
});

/** The blocks of a square matrix cut near its middle, at a multiple of four so that products have whole strips. */
export function quarters(square: Block) {
  const half = ((square.rows >> 1) + 3) & ~3;
  const rest = square.rows - half;
  return {
    half,
    first: subBlock(square, 0, 0, half, half),
    above: subBlock(square, 0, half, half, rest),
    below: subBlock(square, half, 0, rest, half),
    last: subBlock(square, half, half, rest, rest),
  };
}

type RightSolve = DenseKernel["solveRightTransposed"];

/** B = B L⁻ᵀ by products, and by `solveSmall` for triangles of at most `largest` rows. */
export function halvingRightSolve(
  multiply: DenseKernel["multiply"],
  largest: number,
  solveSmall: RightSolve,
): RightSolve {
  return function solve(l, b) {
    if (l.rows <= largest) return solveSmall(l, b);
    const { half, first, below, last } = quarters(l);
    const [left, right] = [colRange(b, 0, half), colRange(b, half)];
    solve(first, left);
    multiply(left, below, right, SUBTRACT_TRANSPOSED);
    solve(last, right);
  };
}

/** The triangular solves of a kernel that has only products and forward substitution. */
export function solvesByHalves(multiply: DenseKernel["multiply"], substitute: Substitute) {
  function solveLeft(t: Block, b: Block, shape: TriangularShape): void {
    const { triangle, unitDiagonal = false } = shape;
    if (t.rows > LARGEST_TRIANGLE) {
      const { half, first, above, below, last } = quarters(t);
      const [top, bottom] = [rowRange(b, 0, half), rowRange(b, half)];
      const [early, late] = triangle === "lower" ? [top, bottom] : [bottom, top];
      solveLeft(triangle === "lower" ? first : last, early, shape);
      multiply(triangle === "lower" ? below : above, early, late, SUBTRACT);
      solveLeft(triangle === "lower" ? last : first, late, shape);
    } else if (triangle === "lower") {
      substitute(plain(t), plain(b), t.rows, b.cols, unitDiagonal);
    } else {
      // Read from its last row and column backwards, an upper triangle is a lower one.
      const turned = upsideDown(t);
      substitute(
        { ...turned, offset: turned.offset + t.cols - 1, across: -1 },
        upsideDown(b),
        t.rows,
        b.cols,
        unitDiagonal,
      );
    }
  }

  const solveRightTransposed = halvingRightSolve(multiply, LARGEST_TRIANGLE, (l, b) =>
    substitute(plain(l), { data: b.data, offset: b.offset, down: 1, across: b.stride }, l.rows, b.rows, false),
  );
  return { solveLeft, solveRightTransposed };
}

export function copyStrided(source: Strided, target: Strided, rows: number, cols: number): void {
  const { data: from, across: fromStep } = source;
  const { data: to, across: toStep } = target;
  for (let i = 0; i < rows; i++) {
    let read = source.offset + i * source.down;
    let write = target.offset + i * target.down;
    for (let j = 0; j < cols; j++, read += fromStep, write += toStep) to[write] = from[read]!;
  }
}
