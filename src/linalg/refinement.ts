import type { Solver } from "./accuracy";
import { copied, type Dense } from "./dense";
import { reshaped, tiled } from "./layouts";
import { accumulateProduct } from "./multiply";
import { maxNorm } from "./norm";
import type { Context } from "./operation";
import { combine } from "./vectors";

const MOST_STEPS = 5;

/** A correction below this share of the solution leaves an error of about its square. */
const LAST_CORRECTION = 1e-8;

/**
 * Iterative refinement: solves again for what a solution leaves of B, while the corrections shrink. It wins back the
 * digits that poor pivots cost, but not those that the condition of `a` does.
 */
export function refining(context: Context, a: Dense, solve: Solver): Solver {
  const { gang } = context;
  return async (b) => {
    const x = await solve(b);
    const layout = reshaped(
      a.layout.replicated ? tiled(a.layout) : a.layout,
      b.layout.rows.length,
      b.layout.cols.length,
    );
    for (let step = 0, limit = Infinity; step < MOST_STEPS; step++) {
      const remainder = await copied(gang, b, layout);
      await accumulateProduct(context, -1, a, x, remainder);
      const correction = await solve(remainder);
      const size = await maxNorm(gang, correction);
      if (!(size < limit)) break;
      combine(x.values, 1, correction.values, 1);
      if (size <= LAST_CORRECTION * (await maxNorm(gang, x))) break;
      limit = size / 2;
    }
    return x;
  };
}
