/** The passes that transform lines of one length. */
import { compilerSetting } from "../compile/library";
import { remembered } from "../remembered";
import { cosineAndSine } from "./butterfly";
import { type ComplexArray, passOf, type Strip } from "./pass";

/** Two working strips, which the passes write in turn. The first pass writes the first, so the input may be in the second. */
export type Spares = readonly [Strip, Strip];

export interface Plan {
  /** The points that each spare strip needs for a line. */
  readonly room: number;
  /** Transforms `width` lines, with a minus sign in the exponent. Gives the strip with the results: `to`, or else a spare. */
  run(from: Strip, spares: Spares, width: number, scale: number, to?: Strip): Strip;
}

const ODD_RADICES = [13, 11, 7, 5, 3];
/** A butterfly of 16 points about fills the vector registers. */
const MOST_BITS_A_PASS = 4;

/** Swaps the real and imaginary parts. Doing so before and after a transform changes the sign in its exponent. */
export const exchanged = <Parts extends ComplexArray>(parts: Parts): Parts => ({
  ...parts,
  re: parts.im,
  im: parts.re,
});

/** Undefined if a prime factor is too large. Powers of two come first, so that later passes have whole vectors. */
function radicesOf(length: number): number[] | undefined {
  let [rest, bits] = [length, 0];
  for (; rest % 2 === 0; rest /= 2) bits++;
  const passes = Math.ceil(bits / MOST_BITS_A_PASS);
  const radices = Array.from({ length: passes }, (_, pass) => 2 ** Math.ceil((bits - pass) / passes));
  for (const radix of ODD_RADICES) for (; rest % radix === 0; rest /= radix) radices.push(radix);
  return rest === 1 ? radices : undefined;
}

/** The numbers exp(-2 pi i `stepsOf(k)` / `steps`) for each k below `count`, with real and imaginary parts in turn. */
function rootsOfUnity(count: number, steps: number, stepsOf: (k: number) => number): Float64Array {
  const roots = new Float64Array(2 * count);
  for (let k = 0; k < count; k++) {
    const [cos, sin] = cosineAndSine(stepsOf(k), steps);
    roots[2 * k] = cos;
    roots[2 * k + 1] = -sin;
  }
  return roots;
}

function mixedRadixPlan(length: number, radices: readonly number[]): Plan {
  let done = 1;
  const passes = radices.map((radix) => {
    const points = length / done;
    const factors = rootsOfUnity(points, points, (k) => Math.floor(k / radix) * (k % radix));
    const pass = passOf({ radix, groups: points / radix, done, factors });
    done *= radix;
    return pass;
  });
  const last = passes.length - 1;
  return {
    room: length,
    run(from, spares, width, scale, to) {
      let source = from;
      for (let k = 0; k <= last; k++) {
        const target = (k === last && to) || spares[k % 2]!;
        passes[k]!(source, target, width, k === last ? scale : 1);
        source = target;
      }
      return source;
    },
  };
}

/**
 * Bluestein's algorithm, for any length: multiply by the chirp exp(-pi i k^2 / length), convolve with its conjugate, and
 * multiply by the chirp again. The convolution is done by transforms of a longer length that has only small factors.
 */
function chirpPlan(length: number): Plan {
  const room = Math.min(...[1, 3, 5].map((odd) => odd * 2 ** Math.ceil(Math.log2((2 * length - 1) / odd))));
  const padded = planOf(room);
  let square = 0;
  const chirp = rootsOfUnity(length, 2 * length, (k) => {
    // This is k * k modulo the period. The product itself may pass 2^53.
    if (k > 0) square = (square + 2 * k - 1) % (2 * length);
    return square;
  });

  const newLine = (): Strip => ({ re: new Float64Array(room), im: new Float64Array(room), at: 0, step: 1 });
  const line = newLine();
  for (let k = 0; k < length; k++) {
    line.re[k] = line.re[(room - k) % room] = chirp[2 * k]!;
    line.im[k] = line.im[(room - k) % room] = -chirp[2 * k + 1]!;
  }
  const { re, im } = padded.run(line, [newLine(), line], 1, 1 / room);
  const response = new Float64Array(2 * room).map((_, k) => (k % 2 === 0 ? re : im)[k >> 1]!);

  const timesChirp = passOf({ radix: 1, groups: length, done: 1, factors: chirp });
  const timesResponse = passOf({ radix: 1, groups: room, done: 1, factors: response });
  return {
    room,
    run(from, [first, second], width, scale, to) {
      timesChirp(from, first, width, 1);
      for (const part of [first.re, first.im]) part.fill(0, first.at + length * width, first.at + room * width);
      const spectrum = padded.run(first, [second, first], width, 1);
      timesResponse(spectrum, spectrum, width, 1);
      const [product, free] = [exchanged(spectrum), exchanged(spectrum === first ? second : first)];
      const convolved = exchanged(padded.run(product, [free, product], width, scale));
      timesChirp(convolved, to ?? convolved, width, 1);
      return to ?? convolved;
    },
  };
}

// A memo of a pure function. A plan's tables are as large as a line, so the collector may take them between calls.
const plans = new Map<string, { plan?: WeakRef<Plan> }>();

/** `length` is at least 2. */
export function planOf(length: number): Plan {
  const entry = remembered(plans, `${compilerSetting()} ${length}`, (): { plan?: WeakRef<Plan> } => ({}));
  const known = entry.plan?.deref();
  if (known !== undefined) return known;
  const radices = radicesOf(length);
  const plan = radices === undefined ? chirpPlan(length) : mixedRadixPlan(length, radices);
  entry.plan = new WeakRef(plan);
  return plan;
}
