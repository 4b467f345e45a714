// The condition of a system is estimated by trial. A few right-hand sides are disturbed at random by as much as rounding
// disturbs each equation, and solved with the factors at hand. That takes O(n²) steps, and no solve with the transpose.

import { seededRandom } from "../../actors/base/random";
import { warnOnce } from "../formats/warn";
import { balanced } from "../partition/contiguous";
import type { Dense } from "./dense";
import { timesVector } from "./matrix-vector";
import type { Context } from "./operation";
import { absoluteSums, largestEntries } from "./scaling";
import { largestOf } from "./vectors";

/** Collective. Solves for the right-hand sides in `b`, which it leaves as they are. */
export type Solver = (b: Dense) => Promise<Dense>;

/** With four trials, the estimate is ten times too low for about one matrix in 20,000. */
const TRIALS = 4;

/** The relative error from which no digit is trusted. For Hilbert's matrices that is from order 12 on, as in LAPACK. */
export const NO_DIGIT = 0.25;

/** `TRIALS` numbers for each size, of either sign and from half to one and a half times as large. */
function randomLike(sizes: Float64Array, random: () => number): Float64Array {
  return Float64Array.from({ length: sizes.length * TRIALS }, (_, at) => {
    const draw = 2 * random() - 1;
    return sizes[Math.floor(at / TRIALS)]! * (draw + (draw < 0 ? -0.5 : 0.5));
  });
}

function wholeTrials(a: Dense, values: Float64Array): Dense {
  return { layout: a.layout.whole().with({ cols: balanced(TRIALS, 1) }), values };
}

/** Collective. How far each unknown moves if each equation is wrong by the rounding error of a number of its size. */
export async function disturbance({ gang }: Context, a: Dense, solve: Solver, equationSizes: Float64Array) {
  const moves = await solve(wholeTrials(a, randomLike(equationSizes, seededRandom(1))));
  return (await largestEntries(gang, moves)).map((move) => move * Number.EPSILON);
}

/**
 * Collective. The error that `solve` leaves in each unknown, on disturbed systems with known solutions of about the
 * given sizes. Unlike `disturbance`, this also shows a factorisation that was unstable.
 */
export async function trialErrors(context: Context, a: Dense, solve: Solver, sizes: Float64Array) {
  const { gang } = context;
  const random = seededRandom(1);
  const known = randomLike(sizes, random);
  const noise = sizes.map((size) => size * Number.EPSILON);
  const sides = randomLike(await absoluteSums(gang, a, { weights: noise }), random);
  for (let trial = 0; trial < TRIALS; trial++) {
    const column = sizes.map((_, row) => known[row * TRIALS + trial]!);
    for (const [row, entry] of (await timesVector(context, a, column)).entries()) sides[row * TRIALS + trial]! += entry;
  }
  const found = await solve(wholeTrials(a, sides));
  const { localRows, localCols } = found.layout;
  for (let row = 0, at = 0; row < localRows.size; row++) {
    for (const trial of localCols) found.values[at++]! -= known[localRows.at(row) * TRIALS + trial]!;
  }
  return largestEntries(gang, found);
}

/** The largest error, each as a share of its own unknown's size. */
export const worstShare = (errors: Float64Array, sizes: Float64Array) =>
  largestOf(errors.map((error, k) => error / sizes[k]!));

/** Collective. The size of each unknown in the solutions `x`, with each solution scaled to a largest entry of 1. */
export async function solutionSizes({ gang }: Context, x: Dense): Promise<Float64Array> {
  const weights = (await largestEntries(gang, x, { byColumn: true })).map((size) => 1 / Math.max(size, 2 ** -1022));
  return largestEntries(gang, x, { weights });
}

/** Local. Warns once if `error`, a relative error that all locations have found, leaves no digit. */
export function warnIfLost({ call, gang }: Context, error: number): void {
  if (error < NO_DIGIT) return;
  warnOnce(
    gang,
    `${call}: no digit of the result can be trusted: the matrix is singular or too ill-conditioned for double ` +
      "precision (an estimated condition number of 1e15 or more), or its factorisation was unstable",
  );
}
