import { DArray, DMatrix } from "paragang/containers";
import { runSkeleton } from "paragang/skeletons";
import { trimmed } from "../support/sizes";
import { sweep } from "../support/sweep";

export const iota = (length, f = (index) => index) => Array.from({ length }, (_, index) => f(index));

/** Marks rows as a matrix input, as opposed to an array of arrays. */
export const matrix = (rows, options) => (gang) => DMatrix.from(gang, rows, options);

/** Runs a skeleton on plain data, and gives its result as plain data. */
export async function apply(gang, skeleton, inputs, options) {
  const containers = inputs.map((input) => (typeof input === "function" ? input(gang) : DArray.from(gang, input)));
  const result = await runSkeleton(containers, skeleton, options);
  if (result instanceof DMatrix) return (await result.allGather()).map((row) => [...row]);
  return result instanceof DArray ? [...(await result.allGather())] : result;
}

/** Checks `cases` of `[skeleton, inputs, expected]`, coarsened and not, on several location counts. */
export async function check(cases, sweepOptions) {
  for (const coarsen of [true, false]) {
    async function program(gang) {
      const results = [];
      for (const [skeleton, inputs] of cases) results.push(await apply(gang, skeleton, inputs, { coarsen }));
      return results;
    }
    const expected = cases.map((entry) => entry[2]);
    await sweep(program, expected, { counts: coarsen ? trimmed([1, 2, 3, 5, 8]) : [1, 3], ...sweepOptions });
  }
}
