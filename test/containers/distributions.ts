import { balanced, blockCyclic, blockCyclic2d, blocked, byFunction, grid, gridShape, normal } from "paragang/partition";

export const count = (length: number) => Array.from({ length }, (_, index) => index);

export const table = (rows: number, cols: number, f) => count(rows).map((i) => count(cols).map((j) => f(i, j)));

export const elementsOf = async (array) => [...(await array.allGather())];

export const rowsOf = async (matrix) => (await matrix.allGather()).map((row) => [...row]);

const backwards = (part, _parts, locations) => locations - 1 - (part % locations);

/** Every way in which an array's parts can lie: in and out of rank order, interleaved, uneven, empty and replicated. */
export const arrayDistributions = (length: number, locations: number) => [
  "balanced",
  "cyclic",
  "replicated",
  blocked(length, 3),
  blockCyclic(length, locations + 1, 2),
  normal(length, locations, { sigma: 0.7 }),
  { partition: balanced(length, locations), mapper: backwards },
  byFunction(length, locations, (i) => (i * i) % locations),
];

export const matrixDistributions = (rows: number, cols: number, locations: number) => [
  "row",
  "column",
  "rectangle",
  "square",
  "replicated",
  blockCyclic2d(rows, cols, { grid: gridShape(locations), block: [2, 3] }),
  grid(blocked(rows, 1), blocked(cols, 2)),
  {
    partition: grid(normal(rows, gridShape(locations)[1]), balanced(cols, gridShape(locations)[0])),
    mapper: backwards,
  },
];

/** The message of the error that `call` throws or rejects with. */
export const failureOf = (call) =>
  Promise.try(call).then(
    () => "no error",
    (error) => `${error._tag}: ${error.message}`,
  );
