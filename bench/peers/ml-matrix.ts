// Times one product or factorisation in ml-matrix: bun ml-matrix.ts multiply|cholesky N
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { left, right, weight } from "../linalg/problem";

const [operation, order] = process.argv.slice(2);

function measure(n: number) {
  const generate = (entry) =>
    new Matrix(Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j, n))));
  const [a, b] = [generate(left), generate(right)];
  const started = performance.now();
  const result = operation === "multiply" ? a.mmul(b) : new CholeskyDecomposition(a).lowerTriangularMatrix;
  const seconds = (performance.now() - started) / 1000;
  let checksum = 0;
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) checksum += weight(i, j) * result.get(i, j);
  return { seconds, checksum };
}

measure(256);
console.log(JSON.stringify(measure(Number(order))));
