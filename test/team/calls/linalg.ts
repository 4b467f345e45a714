import { DArray, DMatrix } from "paragang/containers";
import * as linalg from "paragang/linalg";
import { blockCyclic2d } from "paragang/partition";

const N = 4;

/** A dense matrix links all that hold it, so this one lies on a grid of three. */
const onMatrix = (call) => async (gang) => {
  const distribution = blockCyclic2d(N, N, { grid: [3, 1], block: [1, 1] });
  const a = DMatrix.generate(gang, N, N, (i, j) => (i === j ? N : 1), { distribution });
  const factored = await linalg.lu(a);
  const b = DArray.filled(gang, N, 1);
  return () => call(a, b, factored);
};

const onOperator = (solver) => (gang, trip) => {
  const b = DArray.filled(gang, 2 * gang.size, 1);
  return () =>
    solver((x) => {
      const doubled = x.map((value) => 2 * value);
      trip();
      return doubled;
    }, b);
};

export default {
  add: onMatrix((a) => linalg.add(a, a, { transposeB: true })),
  subtract: onMatrix((a) => linalg.subtract(a, a)),
  transpose: onMatrix((a) => linalg.transpose(a)),
  multiply: onMatrix((a) => linalg.multiply(a, a)),
  "multiply by a vector": onMatrix((a, b) => linalg.multiply(a, b)),
  norm: onMatrix((a) => linalg.norm(a, { kind: "one" })),
  dot: onMatrix((_, b) => linalg.dot(b, b)),
  resize: onMatrix((a) => linalg.resize(a, 2, 5)),
  toVector: (gang) => {
    const row = DMatrix.filled(gang, 1, N, 1);
    return () => linalg.toVector(row);
  },
  cholesky: onMatrix((a) => linalg.cholesky(a)),
  lu: onMatrix((a) => linalg.lu(a)),
  logDeterminant: onMatrix((a) => linalg.logDeterminant(a)),
  solve: onMatrix((a, b) => linalg.solve(a, b)),
  solveLu: onMatrix((_, b, factored) => linalg.solveLu(factored, b)),
  solveCholesky: onMatrix((a, b) => linalg.solveCholesky(a, b)),
  solveTriangular: onMatrix((a, b) => linalg.solveTriangular(a, b)),
  solveTridiagonal: (gang) => {
    const [outer, middle] = [-1, 2].map((value) => DArray.filled(gang, 3 * gang.size, value));
    return () => linalg.solveTridiagonal(outer, middle, outer, middle);
  },
  conjugateGradients: onMatrix((a, b) => linalg.conjugateGradients(a, b)),
  gmres: onMatrix((a, b) => linalg.gmres(a, b)),
  "conjugateGradients on an operator": onOperator(linalg.conjugateGradients),
  "gmres on an operator": onOperator(linalg.gmres),
};
