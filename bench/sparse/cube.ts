// Usage: cube.ts SIDE TOLERANCE. Times the product and conjugate gradients on a cube's 27-point matrix, and weighs it.
import { readFileSync } from "node:fs";
import { spmd } from "paragang";
import { DArray, DSparseMatrix } from "paragang/containers";
import { conjugateGradients, multiply, norm } from "paragang/linalg";
import { timeMedian } from "../harness/timing";

const [side, tolerance] = Bun.argv.slice(2).map(Number);

function cube(gang, n: number) {
  return DSparseMatrix.generate(gang, n ** 3, n ** 3, (row, add) => {
    const [z, y, x] = [Math.floor(row / (n * n)), Math.floor(row / n) % n, row % n];
    for (let k = Math.max(0, z - 1); k <= Math.min(n - 1, z + 1); k++) {
      for (let j = Math.max(0, y - 1); j <= Math.min(n - 1, y + 1); j++) {
        for (let i = Math.max(0, x - 1); i <= Math.min(n - 1, x + 1); i++) {
          const col = (k * n + j) * n + i;
          add(col, col === row ? 26 : -1);
        }
      }
    }
  });
}

/** The resident set now, and at its peak, in bytes. */
function resident() {
  Bun.gc(true);
  const status = readFileSync("/proc/self/status", "latin1");
  return Float64Array.from(
    ["VmRSS", "VmHWM"],
    (name) => 1024 * Number(new RegExp(`${name}:\\s*(\\d+)`).exec(status)![1]),
  );
}

const report = await spmd(async (gang) => {
  // Compiles the loops, so that the compiler's memory and time are not counted.
  await conjugateGradients(await cube(gang, 20), DArray.filled(gang, 8000, 1));
  const total = () => gang.allReduce(resident(), (a: number, b: number) => a + b);
  const [before] = await total();
  const together = () => gang.barrier();
  const { seconds: build, result: a } = await timeMedian(() => cube(gang, side), { repeats: 1, warmups: 0 });
  // The allocator hands freed pages back after a moment.
  await Bun.sleep(1000);
  const [held, peak] = (await total()).map((bytes) => (bytes - before) / a.entryCount);

  const x = DArray.generate(gang, a.cols, (i) => 1 + (i % 7));
  const y = DArray.filled(gang, a.rows, 0);
  const product = await timeMedian(() => multiply(a, x, { out: y }), { repeats: 21, warmups: 3, before: together });
  const solve = await timeMedian(() => conjugateGradients(a, y, { tolerance }), {
    repeats: 1,
    warmups: 0,
    before: together,
  });
  const { iterations, x: solution } = solve.result;
  const figures = { entries: a.entryCount, product: await norm(y), iterations, solution: await norm(solution) };
  return { build, held, peak, product: product.seconds, step: solve.seconds / iterations, figures };
});
console.log(JSON.stringify(report));
