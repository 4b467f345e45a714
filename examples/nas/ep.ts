// NAS EP, "embarrassingly parallel": Gaussian pairs by the polar method, summed and counted in square rings.
import type { Gang } from "paragang";
import { add, type Outcome, type ProblemClass, shareOf } from "./kernel";
import { NasRandom } from "./random";

const PUBLISHED = {
  S: { pairs: 2 ** 24, sumX: -3.24783465203474e3, sumY: -6.958407078382297e3, accepted: 13176389 },
  W: { pairs: 2 ** 25, sumX: -2.863319731645753e3, sumY: -6.320053679109499e3, accepted: 26354769 },
  A: { pairs: 2 ** 28, sumX: -4.295875165629892e3, sumY: -1.580732573678431e4, accepted: 210832767 },
};
const SEED = 271828183;
const TOLERANCE = 1e-8;
const RINGS = 10;
/** A batch stays in the first-level cache. */
const BATCH_PAIRS = 1024;

/** Maps pairs onto the square around 0 and moves those in the unit disc to the front. Gives their number. */
function keepInDisc(numbers: Float64Array, pairs: number): number {
  let kept = 0;
  for (let i = 0; i < pairs; i++) {
    const x = 2 * numbers[2 * i]! - 1;
    const y = 2 * numbers[2 * i + 1]! - 1;
    numbers[2 * kept] = x;
    numbers[2 * kept + 1] = y;
    // No branch: one pair in five is dropped at random, which a processor cannot predict.
    kept += +(x * x + y * y <= 1);
  }
  return kept;
}

/** A loop of its own: with the call to the logarithm inside `tally`, that measured 1.5 times slower. */
function takeLogarithms(points: Float64Array, pairs: number, logarithms: Float64Array): void {
  for (let i = 0; i < pairs; i++) {
    const x = points[2 * i]!;
    const y = points[2 * i + 1]!;
    logarithms[i] = Math.log(x * x + y * y);
  }
}

function tally(
  points: Float64Array,
  pairs: number,
  logarithms: Float64Array,
  sums: Float64Array,
  rings: Int32Array,
): void {
  let sumX = 0;
  let sumY = 0;
  for (let i = 0; i < pairs; i++) {
    const x = points[2 * i]!;
    const y = points[2 * i + 1]!;
    const scale = Math.sqrt((-2 * logarithms[i]!) / (x * x + y * y));
    sumX += x * scale;
    sumY += y * scale;
    const ringX = Math.abs(x * scale) | 0;
    const ringY = Math.abs(y * scale) | 0;
    rings[Math.max(ringX, ringY)]!++;
  }
  sums[0]! += sumX;
  sums[1]! += sumY;
}

/** Collective. Each location jumps to its own stretch of the one random sequence. */
export async function ep(gang: Gang, problem: ProblemClass): Promise<Outcome & { rings: number[] }> {
  const published = PUBLISHED[problem];
  const { start, end } = shareOf(gang, published.pairs);
  await gang.barrier();
  const started = performance.now();

  const random = new NasRandom(SEED, 2 * start);
  const batch = new Float64Array(2 * BATCH_PAIRS);
  const logarithms = new Float64Array(BATCH_PAIRS);
  const mySums = new Float64Array(2);
  const myRings = new Int32Array(RINGS);
  for (let done = start; done < end; done += BATCH_PAIRS) {
    const pairs = Math.min(BATCH_PAIRS, end - done);
    random.fill(batch, 2 * pairs);
    const kept = keepInDisc(batch, pairs);
    takeLogarithms(batch, kept, logarithms);
    tally(batch, kept, logarithms, mySums, myRings);
  }
  const [sumX, sumY] = await gang.allReduce(mySums, add);
  const rings = [...(await gang.allReduce(myRings, add))];

  const seconds = (performance.now() - started) / 1000;
  const accepted = rings.reduce(add);
  const isClose = (got: number, want: number) => Math.abs(got - want) <= TOLERANCE * Math.abs(want);
  const verified = accepted === published.accepted && isClose(sumX!, published.sumX) && isClose(sumY!, published.sumY);
  return { verified, seconds, rings, detail: `${accepted} pairs, sums ${sumX!.toFixed(6)} ${sumY!.toFixed(6)}` };
}
