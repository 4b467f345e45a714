import { spmd } from "paragang";
import { DMatrix } from "paragang/containers";
import { gridShape } from "paragang/partition";
import { readArguments } from "./containers/arguments";

const { size } = readArguments(
  `Usage: bun examples/cannon.ts [--size 400]

Multiplies two square matrices with Cannon's algorithm, and compares the product with its closed form.
The process grid is the largest square that fits, so try PARAGANG_LOCATIONS=4 or 9.`,
  { size: 400 },
);

/** Adds the product of two square blocks to a third. */
function multiplyAdd(c: Float64Array, a: Float64Array, b: Float64Array, side: number): void {
  for (let i = 0; i < side; i++) {
    for (let k = 0; k < side; k++) {
      const factor = a[i * side + k]!;
      for (let j = 0; j < side; j++) c[i * side + j]! += factor * b[k * side + j]!;
    }
  }
}

/** The sum of (i + k) (k - j) over k. */
function exactProduct(i: number, j: number): number {
  const sum = (size * (size - 1)) / 2;
  return (sum * (2 * size - 1)) / 3 + (i - j) * sum - size * i * j;
}

const { side, error } = await spmd(async (gang) => {
  const [side] = gridShape(gang.size, "square");
  // Zeros pad the matrices until all blocks are of one size.
  const padded = Math.ceil(size / side) * side;
  const inside = (f: (i: number, j: number) => number) => (i: number, j: number) =>
    i < size && j < size ? f(i, j) : 0;
  const matrix = (f: (i: number, j: number) => number) =>
    DMatrix.generate(gang, padded, padded, inside(f), { distribution: "square" });
  const a = matrix((i, k) => i + k);
  const b = matrix((k, j) => k - j);
  const c = matrix(() => 0);

  await a.rotateRows((gridRow) => -gridRow);
  await b.rotateCols((gridCol) => -gridCol);
  for (let round = 0; round < side; round++) {
    multiplyAdd(c.local, a.local, b.local, c.localRows.size);
    await Promise.all([a.rotateRows(-1), b.rotateCols(-1)]);
  }

  const expected = inside(exactProduct);
  return { side, error: await c.map((x, i, j) => Math.abs(x - expected(i, j))).fold((x, y) => Math.max(x, y)) };
});

console.log(`Multiplied ${size} x ${size} matrices on a ${side} x ${side} grid; the largest error is ${error}.`);
if (error !== 0) process.exitCode = 1;
