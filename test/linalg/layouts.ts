import { DMatrix } from "paragang/containers";
import { blockCyclic2d, gridShape } from "paragang/partition";
import { sized } from "../support/sizes";

/** Four locations make the smallest grid with two rows and two columns. */
export const COUNTS = sized([1, 3, 4], [1, 2, 3, 4, 6]);

/** Ways to distribute a matrix. No block size divides the sizes that the tests use. */
export const LAYOUTS = {
  tall: (gang, rows, cols) => blockCyclic2d(rows, cols, { grid: gridShape(gang.size), block: [3, 3] }),
  wide: (gang, rows, cols) => blockCyclic2d(rows, cols, { grid: gridShape(gang.size).toReversed(), block: [5, 5] }),
  uneven: (gang, rows, cols) => blockCyclic2d(rows, cols, { grid: gridShape(gang.size), block: [1, 6] }),
  "without rank 0": (gang, rows, cols) => ({
    partition: blockCyclic2d(rows, cols, { grid: gridShape(Math.max(1, gang.size - 1)), block: [4, 4] }),
    mapper: (part) => gang.size - 1 - part,
  }),
  row: () => "row",
  replicated: () => "replicated",
};

const NAMES = Object.keys(LAYOUTS);

/** Each layout, with a different one for the second operand. */
export const LAYOUT_PAIRS = NAMES.map((name, k) => [name, NAMES[(k + 2) % NAMES.length]]);

export function spread(gang, entries, layout = "tall", options = {}) {
  const distribution = LAYOUTS[layout](gang, entries.length, entries[0].length);
  return DMatrix.from(gang, entries, { distribution, ...options });
}

/** A matrix or vector, or the promise of one, as a flat array on every location. */
export async function flat(pending) {
  const container = await pending;
  return container instanceof DMatrix ? container.allGather({ flat: true }) : container.allGather();
}

/** The error that a call rejects with. */
export const failureOf = (pending) =>
  pending.then(
    () => Promise.reject(new Error("the call did not fail")),
    (error) => error,
  );
