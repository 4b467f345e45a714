import { DArray, DSparseMatrix } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import { Graph } from "paragang/graph";
import { conjugateGradients, gmres, multiply, norm, transpose } from "paragang/linalg";
import { folder } from "../files";

const matrixFile = folder.file("sparse.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 3\n");

/** Each row is linked to the ones two before and after it, which lie on the neighbouring ranks. */
function ring(gang, trip = () => {}) {
  const order = 2 * gang.size;
  return DSparseMatrix.generate(gang, order, order, (row, add) => {
    trip();
    add(row, 4);
    for (const step of [2, order - 2]) add((row + step) % order, -1);
  });
}

const onRing = (call) => async (gang) => {
  const a = await ring(gang);
  const b = DArray.filled(gang, a.rows, 1);
  return () => call(a, b);
};

const fromEntries = (spread) => (gang, trip) => () => {
  const entries = spread(gang, [gang.rank]).map((rank) => {
    trip();
    return [(rank + 1) % gang.size, rank, 1];
  });
  return DSparseMatrix.fromEntries(gang, gang.size, gang.size, entries);
};

export default {
  "DSparseMatrix.generate": (gang, trip) => () => ring(gang, trip),
  "DSparseMatrix.fromEntries": fromEntries((_, items) => items.values()),
  "DSparseMatrix.fromEntries of a Dataset": fromEntries((gang, items) => Dataset.fromLocal(gang, items)),
  "DSparseMatrix.read": (gang) => () => DSparseMatrix.read(gang, matrixFile),
  "DSparseMatrix.write": onRing((a) => a.write(folder.file("ring.mtx"))),
  toDense: onRing((a) => a.toDense()),
  async toSparseMatrix(gang) {
    const graph = await Graph.grid(gang, gang.size, 2);
    return () => graph.toSparseMatrix();
  },
  multiply: onRing((a, b) => multiply(a, b)),
  "multiply by the transpose": onRing((a, b) => multiply(a, b, { transposeA: true })),
  transpose: onRing((a) => transpose(a)),
  norm: onRing((a) => norm(a, { kind: "one" })),
  conjugateGradients: onRing((a, b) => conjugateGradients(a, b)),
  gmres: onRing((a, b) => gmres(a, b)),
};
