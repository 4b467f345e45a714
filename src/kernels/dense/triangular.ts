import { type Block, colRange, rowRange, subBlock } from "./block";
import { type DenseKernel, SUBTRACT, SUBTRACT_TRANSPOSED, type TriangularShape } from "./kernel";

/** Triangles up to this order are solved by substitution; larger ones are halved, so most work is in products. */
const SMALL = 16;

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

/** B = T⁻¹ B. */
export function solveLeftByHalves(kernel: DenseKernel, t: Block, b: Block, shape: TriangularShape): void {
  if (t.rows <= SMALL) {
    substituteLeft(t, b, shape);
    return;
  }
  const { half, first, above, below, last } = quarters(t);
  const top = rowRange(b, 0, half);
  const bottom = rowRange(b, half);
  if (shape.triangle === "lower") {
    solveLeftByHalves(kernel, first, top, shape);
    kernel.multiply(below, top, bottom, SUBTRACT);
    solveLeftByHalves(kernel, last, bottom, shape);
  } else {
    solveLeftByHalves(kernel, last, bottom, shape);
    kernel.multiply(above, bottom, top, SUBTRACT);
    solveLeftByHalves(kernel, first, top, shape);
  }
}

/** B = B L⁻ᵀ. */
export function solveRightByHalves(kernel: DenseKernel, l: Block, b: Block): void {
  if (l.rows <= SMALL) {
    substituteRight(l, b);
    return;
  }
  const { half, first, below, last } = quarters(l);
  const left = colRange(b, 0, half);
  const right = colRange(b, half);
  solveRightByHalves(kernel, first, left);
  kernel.multiply(left, below, right, SUBTRACT_TRANSPOSED);
  solveRightByHalves(kernel, last, right);
}

function substituteLeft(t: Block, b: Block, { triangle, unitDiagonal }: TriangularShape): void {
  const { data, cols } = b;
  const rowAt = (step: number) => (triangle === "lower" ? step : t.rows - 1 - step);
  for (let step = 0; step < t.rows; step++) {
    const i = rowAt(step);
    const row = b.offset + i * b.stride;
    for (let earlier = 0; earlier < step; earlier++) {
      const k = rowAt(earlier);
      const factor = t.data[t.offset + i * t.stride + k]!;
      const solved = b.offset + k * b.stride;
      for (let j = 0; j < cols; j++) data[row + j]! -= factor * data[solved + j]!;
    }
    if (unitDiagonal) continue;
    const pivot = t.data[t.offset + i * t.stride + i]!;
    for (let j = 0; j < cols; j++) data[row + j]! /= pivot;
  }
}

function substituteRight(l: Block, b: Block): void {
  const { data, cols } = b;
  const factors = l.data;
  for (let i = 0; i < b.rows; i++) {
    const row = b.offset + i * b.stride;
    for (let j = 0; j < cols; j++) {
      const factorRow = l.offset + j * l.stride;
      let rest = data[row + j]!;
      for (let k = 0; k < j; k++) rest -= data[row + k]! * factors[factorRow + k]!;
      data[row + j] = rest / factors[factorRow + j]!;
    }
  }
}
